package mapcore.common.shell;

import java.math.BigInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mapcore.common.Fault;
import mapcore.common.value.Json;
import org.jspecify.annotations.Nullable;

/**
 * Which values a place in a line can take without the shell evaluating them. Each rule is stricter
 * than the one before.
 */
enum ValueRule {
  TEXT,
  /** The value may reach arithmetic or a variable's name by ways that cannot be followed. */
  NO_SUBSCRIPT,
  /** The shell expands the value once more. */
  NO_EXPANSION,
  /** The shell reads the value as a part of a command. */
  PLAIN_WORD,
  NAME,
  INTEGER;

  private static final int SHOWN_CHARS = 60;

  /** No longer text is an integer of 64 bits, unless it is padded beyond reason. */
  private static final int INTEGER_CHARS = 128;

  private static final Pattern EXPANSION = Pattern.compile("\\$[({\\[]|`|[<>]\\(");
  private static final Pattern PLAIN = Pattern.compile("[\\p{L}\\p{N}_@%+:,./=-]+");
  private static final Pattern WORD = Pattern.compile("\\w*");
  private static final Pattern BASE = Pattern.compile("(?:(\\d{1,2})#|(0[xX]))\\w*$");
  private static final Pattern NUMBER = Pattern.compile("[-+]?(?:0[xX](\\p{XDigit}+)|(\\d+))");

  /**
   * Throws a {@link Fault} for a value that breaks the rule.
   *
   * @param before the characters of a number or a name that stand right before the value
   */
  void check(String value, String before) {
    String fault =
        switch (this) {
          case TEXT -> null;
          case NO_SUBSCRIPT ->
              value.indexOf('[') >= 0 && expands(value.substring(value.indexOf('[')))
                  ? "holds a subscript with code, which the command's arithmetic or variable names could run; give such points to a script"
                  : null;
          case NO_EXPANSION ->
              expands(value)
                  ? "would be expanded where the command puts it; assign it in a plain NAME={}"
                  : null;
          case PLAIN_WORD ->
              PLAIN.matcher(value).matches()
                  ? null
                  : "would be read as code by trap; write the trap's code in single quotes";
          case NAME ->
              WORD.matcher(value).matches()
                  ? null
                  : "stands where the shell expects a variable's name; use letters, digits and _";
          case INTEGER -> integerFault(value, before);
        };
    if (fault != null) {
      String shown = value.length() > SHOWN_CHARS ? value.substring(0, SHOWN_CHARS) + "..." : value;
      throw Fault.badInput(Json.quote(shown) + " " + fault);
    }
  }

  private static boolean expands(String value) {
    return EXPANSION.matcher(value).find();
  }

  private static @Nullable String integerFault(String value, String before) {
    String noInteger =
        "is no integer, and the command does arithmetic with it; for other numbers, use awk or bc";
    if (value.length() > INTEGER_CHARS) {
      return noInteger;
    }
    Matcher base = BASE.matcher(before);
    if (base.find()) {
      int radix = base.group(1) == null ? 16 : Integer.parseInt(base.group(1));
      boolean digits =
          !value.isEmpty()
              && value.chars().allMatch(c -> c < 128 && Character.digit(c, radix) >= 0);
      return digits
          ? rangeFault(new BigInteger(value, radix))
          : "is not a row of digits in base " + radix + ", which the command asks for";
    }
    if (!before.isEmpty()) {
      return value.matches("\\d+") ? null : noInteger;
    }
    Matcher number = NUMBER.matcher(value);
    if (!number.matches()) {
      return noInteger;
    }
    if (number.group(1) != null) {
      return rangeFault(new BigInteger(number.group(1), 16));
    }
    String digits = number.group(2);
    return digits.startsWith("0") && !digits.matches("0*[0-7]")
        ? "starts with 0, so the shell's arithmetic takes it for octal; write 10#{} for decimal, or 8#{}"
        : rangeFault(new BigInteger(digits));
  }

  private static @Nullable String rangeFault(BigInteger size) {
    return size.bitLength() < Long.SIZE
        ? null
        : "is too large for the shell's arithmetic, which has 64 bits; use bc";
  }
}
