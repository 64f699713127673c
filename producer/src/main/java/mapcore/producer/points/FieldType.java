package mapcore.producer.points;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import mapcore.common.value.Json;
import org.jspecify.annotations.Nullable;

/** A type that {@code --type} gives a field. */
enum FieldType {
  BOOL,
  INT,
  FLOAT,
  TEXT;

  private static final Set<String> TRUE = Set.of("true", "t", "yes", "y", "on", "1");
  private static final Set<String> FALSE = Set.of("false", "f", "no", "n", "off", "0");

  private static final Pattern LEADING_ZEROS = Pattern.compile("^([-+]?)0+(?=\\d)");

  /** The JSON of {@code spelled} as this type, or null if it is no such value. */
  @Nullable String json(String spelled) {
    if (this == TEXT) {
      return Json.quote(spelled);
    }
    String text = CellType.trim(spelled);
    if (text.isEmpty() || ColumnSurvey.isMissing(text)) {
      return "null";
    }
    if (this == BOOL) {
      String word = text.toLowerCase(Locale.ROOT);
      return TRUE.contains(word) ? "true" : FALSE.contains(word) ? "false" : null;
    }
    CellType type = CellType.of(text);
    if (!type.isNumber()) {
      text = LEADING_ZEROS.matcher(text).replaceFirst("$1");
      type = CellType.of(text);
    }
    if (!type.isNumber()) {
      return null;
    }
    if (this == INT) {
      return type == CellType.INTEGER ? type.json(text) : whole(text);
    }
    String number = CellType.DOUBLE.json(text);
    return CellType.of(number) == CellType.DOUBLE ? number : null;
  }

  /** pandas writes 2.0 in a column of integers that has a gap. But 2.000 may be two thousand. */
  private static @Nullable String whole(String decimal) {
    if (!CellType.isFinite(decimal) || DecimalMarks.mayGroupDigits(decimal)) {
      return null;
    }
    BigDecimal number = new BigDecimal(CellType.DOUBLE.json(decimal)).stripTrailingZeros();
    return number.scale() > 0 ? null : number.toPlainString();
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
