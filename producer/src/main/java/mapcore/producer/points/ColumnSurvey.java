package mapcore.producer.points;

import java.math.BigDecimal;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import mapcore.common.value.Excerpt;
import org.jspecify.annotations.Nullable;

/** Sees all the values of a column, to find the one type that holds them. */
final class ColumnSurvey {
  static final String FORMATTED =
      "is not a plain number such as -1234.5, and so is text; write it plainly, or pass --text if text is meant";

  /**
   * Sign or currency; digits, maybe in groups of three; decimals; exponent; percent or currency.
   */
  private static final Pattern FORMATTED_NUMBER =
      Pattern.compile(
          "[-+\\x{2212}]?\\p{Sc}?(0|[1-9]\\d*|[1-9]\\d{0,2}([.,'_\\h])\\d{3}(\\2\\d{3})*(?!\\2))([.,]\\d+([eE][-+]?\\d\\d?)?)?\\h?[%\\p{Sc}]?");

  /** Longer text is no displayed number, and need not be matched. */
  private static final int FORMATTED_LENGTH = 40;

  /** With more text than this, the numbers are the strays, such as a name that is all digits. */
  private static final int TEXTS_PER_NUMBER = 10;

  /** Every integer of up to this many digits is exact as a double. */
  private static final int EXACT_DIGITS = 15;

  /** A value and the number of its line, or its place in a group. */
  private record Seen(long place, String value) {
    String which(String doubt) {
      return place + " has " + Excerpt.of(value) + ", which " + doubt;
    }
  }

  private CellType type = CellType.EMPTY;
  private long numbers;
  private long texts;
  private @Nullable Seen firstText;
  private @Nullable Seen firstInexact;

  void add(String value, long place) {
    CellType spelled = CellType.of(value);
    type = type.widen(spelled);
    if (spelled.isNumber()) {
      numbers++;
    } else if (spelled == CellType.TEXT && texts++ == 0) {
      firstText = new Seen(place, value);
    }
    if (spelled == CellType.INTEGER
        && value.length() > EXACT_DIGITS
        && firstInexact == null
        && !isExact(value)) {
      firstInexact = new Seen(place, value);
    }
  }

  CellType type() {
    return type;
  }

  /** Whether text is a number as a spreadsheet displays it, such as 1,234.5 or 12%. */
  static boolean isFormattedNumber(String text) {
    return text.length() <= FORMATTED_LENGTH
        && FORMATTED_NUMBER.matcher(CellType.trim(text)).matches();
  }

  /** Says where one value changes what the others become. {@code unit} is what places count. */
  void warn(String subject, String unit, Consumer<String> warnings) {
    String where = subject + ": " + unit + " ";
    if (firstText != null && isFormattedNumber(firstText.value())) {
      warnings.accept(where + firstText.which(FORMATTED));
    } else if (firstText != null && numbers * TEXTS_PER_NUMBER >= texts) {
      warnings.accept(
          where
              + firstText.which(
                  "is not a number, so the numbers beside it are passed as text too; mend it, or pass --text if text is meant"));
    } else if (firstInexact != null && type == CellType.DOUBLE) {
      warnings.accept(
          where
              + firstInexact.which(
                  "loses digits as a double like the decimals beside it; --text keeps them"));
    }
  }

  private static boolean isExact(String integer) {
    String digits = CellType.INTEGER.json(integer);
    double value = Double.parseDouble(digits);
    return Double.isFinite(value) && new BigDecimal(value).compareTo(new BigDecimal(digits)) == 0;
  }
}
