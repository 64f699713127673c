package mapcore.producer.points;

import static java.util.Objects.requireNonNull;

import mapcore.common.value.Json;
import org.jspecify.annotations.Nullable;

/** What a piece of text spells, and so how it is written in a point. */
enum CellType {
  /** Nothing but spaces. */
  EMPTY,
  INTEGER,
  DOUBLE,
  TEXT;

  /** No double needs a longer exponent, and an exact range must not be given one. */
  private static final int EXPONENT_DIGITS = 4;

  /** With a shorter exponent than 3 digits, no shorter text can leave the range of a double. */
  private static final int SAFE_LENGTH = 200;

  private static final char MINUS_SIGN = 0x2212;

  /** Spaces around a number do not count; a leading zero, as in {@code 007}, makes it text. */
  static CellType of(String spelled) {
    String text = plain(spelled);
    if (text.isEmpty()) {
      return EMPTY;
    }
    int start = afterSign(text, 0);
    int point = afterDigits(text, start);
    if (point - start > 1 && text.charAt(start) == '0') {
      return TEXT;
    }
    if (point == text.length()) {
      return point > start ? INTEGER : TEXT;
    }
    int end = text.charAt(point) == '.' ? afterDigits(text, point + 1) : point;
    if (point == start && end <= point + 1) {
      return nonFinite(text) == null ? TEXT : DOUBLE;
    }
    if (end == text.length()) {
      return end < SAFE_LENGTH || fitsDouble(text, end) ? DOUBLE : TEXT;
    }
    int exponent = afterSign(text, end + 1);
    int digits = text.length() - exponent;
    char letter = Character.toLowerCase(text.charAt(end));
    // Fortran writes 1.0D3 or 1D+3; a bare 1d6 is more likely a name.
    boolean marked = letter == 'e' || (letter == 'd' && (end > point || exponent > end + 1));
    if (!marked
        || digits < 1
        || digits > EXPONENT_DIGITS
        || afterDigits(text, exponent) < text.length()) {
      return TEXT;
    }
    return (digits < 3 && end < SAFE_LENGTH) || fitsDouble(text, end) ? DOUBLE : TEXT;
  }

  /** Whether a number is written in digits, and not as a word such as inf. */
  static boolean isFinite(String number) {
    String text = trim(number);
    return !Character.isLetter(text.charAt(text.length() - 1));
  }

  boolean isNumber() {
    return this == INTEGER || this == DOUBLE;
  }

  /** The narrowest type that holds both. */
  CellType widen(CellType other) {
    return compareTo(other) >= 0 ? this : other;
  }

  /** The JSON of {@code spelled} in a column of this type, which must hold it. */
  String json(String spelled) {
    if (!isNumber()) {
      return Json.quote(spelled);
    }
    String text = plain(spelled);
    if (text.isEmpty()) {
      return "null";
    }
    String number = text.charAt(0) == '+' ? text.substring(1) : text;
    return this == INTEGER ? number : asDouble(number);
  }

  /** Without the spaces around it, among them the no-break spaces of spreadsheets. */
  static String trim(String text) {
    int from = 0;
    int to = text.length();
    while (from < to && isSpace(text.charAt(from))) {
      from++;
    }
    while (from < to && isSpace(text.charAt(to - 1))) {
      to--;
    }
    return text.substring(from, to);
  }

  /** Trimmed, and with a hyphen for the minus sign of typeset tables. */
  private static String plain(String text) {
    return trim(text).replace(MINUS_SIGN, '-');
  }

  private static boolean isSpace(char c) {
    return c == ' ' || c == '\t' || (c >= 0xA0 && Character.isSpaceChar(c));
  }

  /** The digits stay; a point or an exponent tells readers that this is no integer. */
  private static String asDouble(String text) {
    int start = afterSign(text, 0);
    int point = afterDigits(text, start);
    boolean hasPoint = point < text.length() && text.charAt(point) == '.';
    if (point == start && !hasPoint) {
      return requireNonNull(nonFinite(text));
    }
    int end = hasPoint ? afterDigits(text, point + 1) : point;
    boolean fraction = end > point + 1;
    if (fraction && point > start && end == text.length()) {
      return text;
    }
    String whole = (start > 0 ? "-" : "") + (point > start ? text.substring(start, point) : "0");
    if (end == text.length()) {
      return whole + (fraction ? text.substring(point) : ".0");
    }
    String decimals = fraction ? text.substring(point, end) : hasPoint ? ".0" : "";
    return whole + decimals + (text.charAt(end) == 'E' ? 'E' : 'e') + text.substring(end + 1);
  }

  private static @Nullable String nonFinite(String text) {
    int start = afterSign(text, 0);
    String word = text.substring(start);
    if (word.equalsIgnoreCase("nan")) {
      return "NaN";
    }
    if (word.equalsIgnoreCase("inf") || word.equalsIgnoreCase("infinity")) {
      return text.charAt(0) == '-' ? "-Infinity" : "Infinity";
    }
    return null;
  }

  /** A hash such as 12e4567 must not turn into infinity, nor 1e-999 into zero. */
  private static boolean fitsDouble(String text, int mantissaEnd) {
    double value = Double.parseDouble(text.replace('d', 'e').replace('D', 'e'));
    return Double.isFinite(value)
        && (value != 0 || text.chars().limit(mantissaEnd).noneMatch(c -> c >= '1' && c <= '9'));
  }

  private static int afterSign(String text, int at) {
    return at < text.length() && (text.charAt(at) == '-' || text.charAt(at) == '+') ? at + 1 : at;
  }

  private static int afterDigits(String text, int from) {
    int at = from;
    while (at < text.length() && text.charAt(at) >= '0' && text.charAt(at) <= '9') {
      at++;
    }
    return at;
  }
}
