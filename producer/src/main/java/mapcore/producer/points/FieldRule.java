package mapcore.producer.points;

import static java.util.Objects.requireNonNull;

import java.util.function.Supplier;
import mapcore.common.Fault;
import mapcore.common.shell.Shell;
import mapcore.common.value.Excerpt;
import org.jspecify.annotations.Nullable;

/**
 * How one field gets its type.
 *
 * @param key what {@code --type} calls the field: its name, or else its number
 * @param declared the type that {@code --type} gives it, which overrules {@code typing}
 */
record FieldRule(String key, Typing typing, @Nullable FieldType declared) {
  /** Whether the function gets whatever type the text suggests, and cannot tell a wrong one. */
  boolean guesses() {
    return declared == null && typing == Typing.NUMBERS;
  }

  boolean keepsText() {
    return declared == null ? typing == Typing.TEXT : declared == FieldType.TEXT;
  }

  /** The option that gives the field this type, as a shell takes it. */
  String option(FieldType type) {
    String setting = key + "=" + type;
    return "--type " + (key.matches("[\\p{L}\\w.-]+") ? setting : Shell.quote(setting));
  }

  /** The JSON of {@code spelled} as the declared type. A misfit is refused with its place. */
  String json(String spelled, Supplier<String> place) {
    String json = requireNonNull(declared).json(spelled);
    if (json == null) {
      throw misfit(spelled, place.get());
    }
    return json;
  }

  Fault misfit(String spelled, String place) {
    return Fault.badInput(
        place
            + ": "
            + Excerpt.of(spelled)
            + " does not fit "
            + option(requireNonNull(declared))
            + "; mend it, or give the field another type");
  }
}
