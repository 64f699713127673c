package mapcore.producer.points;

import java.math.BigDecimal;
import java.util.function.Consumer;
import mapcore.producer.text.Excerpt;
import org.jspecify.annotations.Nullable;

/** Sees all the values of a column, to find the one type that holds them. */
final class Column {
  /** Every integer of up to this many digits is exact as a double. */
  private static final int EXACT_DIGITS = 15;

  /** A value and the number of its line, or its place in a group. */
  private record Seen(long place, String value) {}

  private Type type = Type.EMPTY;
  private long numbers;
  private long texts;
  private @Nullable Seen firstText;
  private @Nullable Seen firstInexact;

  void add(String value, long place) {
    Type spelled = Type.of(value);
    type = type.widen(spelled);
    if (spelled.isNumber()) {
      numbers++;
    } else if (spelled == Type.TEXT && texts++ == 0) {
      firstText = new Seen(place, value);
    }
    if (spelled == Type.INTEGER
        && value.length() > EXACT_DIGITS
        && firstInexact == null
        && !isExact(value)) {
      firstInexact = new Seen(place, value);
    }
  }

  Type type() {
    return type;
  }

  /** Whether there are numbers, and no more text than numbers. */
  boolean mostlyNumbers() {
    return numbers > 0 && numbers >= texts;
  }

  /** Says where one value changes what the others become. {@code unit} is what places count. */
  void warn(String subject, String unit, Consumer<String> warnings) {
    if (firstText != null && numbers > 0) {
      warnings.accept(
          subject
              + ": "
              + unit
              + " "
              + firstText.place()
              + " has "
              + Excerpt.of(firstText.value())
              + ", which is not a number, so the numbers beside it are passed as text too;"
              + " mend it, or pass --text if text is meant");
    } else if (firstInexact != null && type == Type.DOUBLE) {
      warnings.accept(
          subject
              + ": "
              + unit
              + " "
              + firstInexact.place()
              + " has "
              + Excerpt.of(firstInexact.value())
              + ", which loses digits as a double like the decimals beside it; --text keeps them");
    }
  }

  private static boolean isExact(String integer) {
    double value = Double.parseDouble(Type.trim(integer));
    return Double.isFinite(value)
        && new BigDecimal(value).compareTo(new BigDecimal(Type.trim(integer))) == 0;
  }
}
