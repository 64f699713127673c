package mapcore.producer.points;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.common.value.Excerpt;
import mapcore.common.value.Json;
import org.jspecify.annotations.Nullable;

/** Reads axes as the command line spells them. */
public final class Axes {
  /** A range of 001:100 names files, as in a shell. */
  private static final Pattern PADDED = Pattern.compile("0[0-9]+");

  private Axes() {}

  /** The values after one {@code :::}. */
  public static Axis values(List<String> values, Typing typing, Consumer<String> warnings) {
    return values(":::", null, values, typing, warnings);
  }

  /** {@code FROM:TO[:STEP]}, inclusive. */
  public static Axis range(String range, Typing typing) {
    return range("--range " + range, null, range, typing);
  }

  /** {@code NAME=FROM:TO[:STEP]} or {@code NAME=a,b,c}. */
  public static Axis grid(String grid, Typing typing, Consumer<String> warnings) {
    String subject = "--grid " + grid;
    int equals = grid.indexOf('=');
    String name = CellType.trim(grid.substring(0, Math.max(equals, 0)));
    if (name.isEmpty()) {
      throw Fault.badInput(
          subject + ": the field has no name; write NAME=FROM:TO[:STEP] or NAME=a,b,c");
    }
    List<String> values = List.of(grid.substring(equals + 1).split(",", -1));
    if (values.stream().anyMatch(value -> CellType.of(value) == CellType.EMPTY)) {
      throw Fault.badInput(subject + ": a value is empty; write NAME=a,b,c with no space in it");
    }
    if (values.stream().anyMatch(Axes::startsRange)) {
      if (values.size() == 1) {
        return range(subject, name, values.get(0), typing);
      }
      if (values.stream().anyMatch(value -> CellType.of(value).isNumber())) {
        throw Fault.badInput(
            subject + ": give one range or a list, not both; decimals take a point, as in 0.5");
      }
    }
    return values("--grid " + name, name, values, typing, warnings);
  }

  private static boolean startsRange(String text) {
    int colon = text.indexOf(':');
    return colon > 0
        && (CellType.of(text.substring(0, colon)).isNumber()
            || PADDED.matcher(text.substring(0, colon)).matches());
  }

  private static Axis values(
      String subject,
      @Nullable String name,
      List<String> values,
      Typing typing,
      Consumer<String> warnings) {
    if (typing == Typing.TEXT) {
      return new Axis.Values(name, values.stream().map(Json::quote).toList());
    }
    ColumnSurvey column = new ColumnSurvey();
    for (int i = 0; i < values.size(); i++) {
      column.add(values.get(i), i + 1L);
    }
    column.warn(subject, "value", warnings);
    return new Axis.Values(name, values.stream().map(column.type()::json).toList());
  }

  private static Axis range(String subject, @Nullable String name, String range, Typing typing) {
    List<String> parts = Stream.of(range.split(":", -1)).map(CellType::trim).toList();
    if (parts.size() < 2 || parts.size() > 3) {
      throw Fault.badInput(subject + ": a range is FROM:TO or FROM:TO:STEP, as in 0:1:0.25");
    }
    BigDecimal from = decimal(subject, parts.get(0));
    BigDecimal step = parts.size() == 3 ? decimal(subject, parts.get(2)) : BigDecimal.ONE;
    BigDecimal to = decimal(subject, parts.get(1));
    long count = count(subject, to.subtract(from), step);
    boolean doubles = parts.stream().anyMatch(part -> CellType.of(part) == CellType.DOUBLE);
    int width =
        parts.stream()
            .limit(2)
            .filter(PADDED.asMatchPredicate())
            .mapToInt(String::length)
            .max()
            .orElse(0);
    if (width > 0 && (doubles || from.signum() < 0 || to.signum() < 0)) {
      throw Fault.badInput(
          subject + ": leading zeros pad whole numbers from 0 up only; leave them out");
    }
    boolean text = typing == Typing.TEXT || width > 0;
    int scale = Math.max(Math.max(from.scale(), step.scale()), doubles && !text ? 1 : 0);
    return new Axis.Range(
        name, from.setScale(scale), step.setScale(scale), count, text ? width : null);
  }

  private static long count(String subject, BigDecimal span, BigDecimal step) {
    if (step.signum() == 0) {
      throw Fault.badInput(subject + ": a step of 0 never reaches the end; give another STEP");
    }
    if (span.signum() * step.signum() < 0) {
      throw Fault.badInput(
          subject
              + ": a step of "
              + step.toPlainString()
              + " leads away from the end; write FROM:TO:"
              + step.negate().toPlainString()
              + ", or swap the ends");
    }
    BigInteger count = span.divideToIntegralValue(step).toBigInteger().add(BigInteger.ONE);
    return Product.limited(subject, count);
  }

  private static BigDecimal decimal(String subject, String text) {
    if (PADDED.matcher(text).matches()) {
      return new BigDecimal(text);
    }
    CellType type = CellType.of(text);
    String number = type.json(text);
    if (!type.isNumber() || !Character.isDigit(number.charAt(number.length() - 1))) {
      throw Fault.badInput(
          subject
              + ": "
              + Excerpt.of(text)
              + " is not a finite number; a range is FROM:TO[:STEP], as in 0:1:0.25");
    }
    return new BigDecimal(number);
  }
}
