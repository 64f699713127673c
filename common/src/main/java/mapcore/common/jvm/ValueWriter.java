package mapcore.common.jvm;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Type;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import mapcore.common.Fault;
import mapcore.common.Limits;
import mapcore.common.value.Json;
import org.jspecify.annotations.Nullable;

/**
 * Writes Java values in the {@link Json} dialect.
 *
 * <p>A lambda's types are erased, so data binding alone would turn a list of longs into one of
 * integers, and a list of records into one of maps. The exact form therefore writes {@code
 * {"@CLASS": VALUE}} wherever neither the declared type nor the JSON shows a value's kind.
 * Annotations play no part, since a function may have any version of Jackson, or none.
 */
public final class ValueWriter {
  /** Leaves room for the message around a value, and for what the innermost level opens. */
  private static final int DEEPEST = Limits.NESTING - 6;

  private final StringBuilder json = new StringBuilder();
  private final boolean exact;

  private final Consumer<Class<?>> written;

  private ValueWriter(boolean exact, Consumer<Class<?>> written) {
    this.written = written;
    this.exact = exact;
  }

  /** Plain JSON, for people and other languages. A {@link Fault} says what cannot travel. */
  public static byte[] plain(@Nullable Object value) {
    return new ValueWriter(false, kind -> {}).whole(value, Object.class);
  }

  /** JSON that {@link ValueReader#exact} turns into an equal value, given the same type. */
  public static byte[] exact(@Nullable Object value, Type declared) {
    return exact(value, declared, kind -> {});
  }

  /** As the other, and tells {@code written} the class of each record, enum and plain object. */
  public static byte[] exact(@Nullable Object value, Type declared, Consumer<Class<?>> written) {
    return new ValueWriter(true, written).whole(value, declared);
  }

  private byte[] whole(@Nullable Object value, Type declared) {
    write(value, declared, 0);
    return json.toString().getBytes(UTF_8);
  }

  private void write(@Nullable Object value, Type declared, int depth) {
    if (value == null) {
      json.append("null");
      return;
    }
    Class<?> kind = Kinds.of(value);
    if (depth > DEEPEST) {
      throw Fault.badInput(
          "a " + kind.getName() + " holds itself, or is nested about " + Limits.NESTING + " deep");
    }
    if (exact && needsTag(value, kind, Kinds.raw(declared))) {
      json.append('{').append(Json.quote(Kinds.TAG + kind.getName())).append(':');
      writeAs(value, kind, declared, depth + 2);
      json.append('}');
    } else {
      writeAs(value, kind, declared, depth + 1);
    }
  }

  private boolean needsTag(Object value, Class<?> kind, Class<?> declared) {
    if (!Kinds.boxed(declared).isAssignableFrom(kind)) {
      throw Fault.badInput(
          "a "
              + value.getClass().getName()
              + " cannot travel as a "
              + declared.getName()
              + "; declare it as a List, Set or Map, or use a record");
    }
    Class<?> implied = Kinds.impliedBy(declared);
    return implied != null
        ? implied != kind
        : !Kinds.NATURAL.contains(kind) || (value instanceof Map<?, ?> map && !hasNames(map));
  }

  private void writeAs(Object value, Class<?> kind, Type declared, int depth) {
    if (kind.isEnum()) {
      written.accept(kind);
    }
    if (Scalars.has(kind)) {
      json.append(
          value instanceof Number || value instanceof Boolean
              ? value.toString()
              : Json.quote(Scalars.text(value)));
    } else if (kind.isArray()) {
      Type item = Kinds.item(declared, kind);
      json.append('[');
      for (int i = 0; i < Array.getLength(value); i++) {
        write(Array.get(value, i), item, depth);
        json.append(',');
      }
      end(']');
    } else if (kind.isRecord()) {
      writeFields(value, kind, declared, depth);
    } else if (value instanceof Collection<?> items) {
      writeItems(items, Kinds.argument(declared, 0), depth);
    } else if (value instanceof Map<?, ?> map) {
      writeMap(map, declared, depth);
    } else if (value instanceof Map.Entry<?, ?> entry) {
      writePair(entry, declared, depth);
    } else if (value instanceof Optional<?> optional && exact) {
      writeItems(optional.stream().toList(), Kinds.argument(declared, 0), depth);
    } else if (value instanceof Optional<?> optional) {
      write(optional.orElse(null), Object.class, depth);
    } else {
      writeFields(value, kind, declared, depth);
    }
  }

  private void writeItems(Collection<?> items, Type item, int depth) {
    json.append('[');
    for (Object value : items) {
      write(value, item, depth);
      json.append(',');
    }
    end(']');
  }

  /** Whether a map can be a JSON object. If not, it is a list of pairs. */
  private boolean hasNames(Map<?, ?> map) {
    return map.keySet().stream()
        .allMatch(
            key ->
                exact
                    ? key instanceof String name && !name.startsWith(Kinds.TAG)
                    : key != null && Scalars.has(Kinds.of(key)));
  }

  private void writeMap(Map<?, ?> map, Type declared, int depth) {
    boolean named = hasNames(map);
    json.append(named ? '{' : '[');
    for (Map.Entry<?, ?> entry : map.entrySet()) {
      if (named) {
        json.append(Json.quote(Scalars.text(entry.getKey()))).append(':');
        write(entry.getValue(), Kinds.argument(declared, 1), depth);
      } else {
        writePair(entry, declared, depth + 1);
      }
      json.append(',');
    }
    end(named ? '}' : ']');
  }

  private void writePair(Map.Entry<?, ?> entry, Type declared, int depth) {
    json.append('[');
    write(entry.getKey(), Kinds.argument(declared, 0), depth);
    json.append(',');
    write(entry.getValue(), Kinds.argument(declared, 1), depth);
    json.append(']');
  }

  private void writeFields(Object value, Class<?> kind, Type declared, int depth) {
    Structure structure = Structure.of(kind);
    written.accept(kind);
    if (exact) {
      structure.requireConstructor(kind);
    }
    json.append('{');
    for (Field field : structure.fields().values()) {
      json.append(Json.quote(field.getName())).append(':');
      try {
        write(field.get(value), Kinds.within(declared, field.getGenericType()), depth);
      } catch (IllegalAccessException e) {
        throw Fault.badInput("a " + kind.getName() + " cannot travel", e);
      }
      json.append(',');
    }
    end('}');
  }

  private void end(char bracket) {
    if (json.charAt(json.length() - 1) == ',') {
      json.setLength(json.length() - 1);
    }
    json.append(bracket);
  }
}
