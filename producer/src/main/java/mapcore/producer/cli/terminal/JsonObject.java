package mapcore.producer.cli.terminal;

import java.util.List;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Collectors;
import mapcore.common.value.Json;
import org.jspecify.annotations.Nullable;

/**
 * An object in a command's {@code --json} answer. Scripts rely on its names, so they are spelled
 * out, and not taken from a record that might be renamed.
 */
public final class JsonObject {
  private final StringJoiner members = new StringJoiner(",", "{", "}");

  /** A JSON array with an object for each item. */
  public static <T> String array(List<T> items, Function<T, JsonObject> object) {
    return items.stream()
        .map(item -> object.apply(item).toString())
        .collect(Collectors.joining(",", "[", "]"));
  }

  /** Adds null, a number or a truth value as it is, and anything else as text. */
  public JsonObject with(String name, @Nullable Object value) {
    return add(
        name,
        value == null || value instanceof Number || value instanceof Boolean
            ? String.valueOf(value)
            : Json.quote(value.toString()));
  }

  /** Adds an {@link #array}. */
  public <T> JsonObject with(String name, List<T> items, Function<T, JsonObject> object) {
    return add(name, array(items, object));
  }

  /** Adds an array of strings. */
  public JsonObject withTexts(String name, List<String> texts) {
    return add(name, texts.stream().map(Json::quote).collect(Collectors.joining(",", "[", "]")));
  }

  private JsonObject add(String name, String json) {
    members.add(Json.quote(name) + ":" + json);
    return this;
  }

  @Override
  public String toString() {
    return members.toString();
  }
}
