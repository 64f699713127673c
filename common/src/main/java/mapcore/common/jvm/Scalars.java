package mapcore.common.jvm;

import static java.util.Objects.requireNonNull;

import java.io.File;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.file.Path;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Base64;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.common.value.Excerpt;

/** The values that are written as one piece of text, and read back from it exactly. */
final class Scalars {
  private static final Set<Class<?>> KINDS =
      Set.of(
          String.class,
          Boolean.class,
          Character.class,
          Byte.class,
          Short.class,
          Integer.class,
          Long.class,
          Float.class,
          Double.class,
          BigInteger.class,
          BigDecimal.class,
          byte[].class,
          UUID.class,
          URI.class,
          Path.class,
          File.class,
          ZoneId.class,
          ZoneOffset.class);

  /** Their {@code parse} reads what their {@code toString} writes. */
  private static final Set<String> TIMES =
      Set.of(
          "Instant",
          "Duration",
          "Period",
          "LocalDate",
          "LocalTime",
          "LocalDateTime",
          "OffsetTime",
          "OffsetDateTime",
          "ZonedDateTime",
          "Year",
          "YearMonth",
          "MonthDay");

  private static final Set<String> NOT_FINITE = Set.of("NaN", "Infinity", "-Infinity");

  /** A whole number such as 1e999999999 would take hours to spell out. */
  private static final int LARGEST_EXPONENT = 10_000;

  private Scalars() {}

  static boolean has(Class<?> kind) {
    return KINDS.contains(kind)
        || kind.isEnum()
        || (kind.getPackageName().equals("java.time") && TIMES.contains(kind.getSimpleName()));
  }

  static String text(Object value) {
    if (value instanceof byte[] bytes) {
      return Base64.getEncoder().encodeToString(bytes);
    }
    return value instanceof Enum<?> constant ? constant.name() : value.toString();
  }

  /** Refuses text that the kind cannot hold, such as 2.5 for an integer. */
  static Object parse(Class<?> kind, String text) {
    try {
      return Number.class.isAssignableFrom(kind) ? number(kind, text) : other(kind, text);
    } catch (ReflectiveOperationException | RuntimeException e) {
      throw Fault.badInput(Excerpt.of(text) + " is no " + kind.getSimpleName());
    }
  }

  private static Object number(Class<?> kind, String text) {
    if (kind == Double.class || kind == Float.class) {
      Number value =
          kind == Double.class ? (Number) Double.valueOf(text) : (Number) Float.valueOf(text);
      boolean spelled =
          Double.isFinite(value.doubleValue())
              ? !Character.isLetter(text.charAt(text.length() - 1))
              : NOT_FINITE.contains(text);
      if (!spelled) {
        throw new NumberFormatException();
      }
      return value;
    }
    BigDecimal exact = new BigDecimal(text);
    if (kind == BigDecimal.class) {
      return exact;
    }
    if (Math.abs((long) exact.scale()) > LARGEST_EXPONENT) {
      throw new NumberFormatException();
    }
    return switch (kind.getSimpleName()) {
      case "Integer" -> (Object) exact.intValueExact();
      case "Long" -> (Object) exact.longValueExact();
      case "Short" -> (Object) exact.shortValueExact();
      case "Byte" -> (Object) exact.byteValueExact();
      default -> exact.toBigIntegerExact();
    };
  }

  private static Object other(Class<?> kind, String text) throws ReflectiveOperationException {
    if (kind.isEnum()) {
      return Stream.of(kind.getEnumConstants())
          .filter(constant -> text(constant).equals(text))
          .findFirst()
          .orElseThrow();
    }
    return switch (kind.getSimpleName()) {
      case "String" -> text;
      case "Boolean" ->
          requireNonNull(Map.of("true", true, "false", false).get(text.toLowerCase(Locale.ROOT)));
      case "Character" ->
          requireNonNull(text.length() == 1 ? Character.valueOf(text.charAt(0)) : null);
      case "byte[]" -> Base64.getDecoder().decode(text);
      case "UUID" -> UUID.fromString(text);
      case "URI" -> URI.create(text);
      case "Path" -> Path.of(text);
      case "File" -> new File(text);
      case "ZoneId" -> ZoneId.of(text);
      case "ZoneOffset" -> ZoneOffset.of(text);
      default -> kind.getMethod("parse", CharSequence.class).invoke(null, text);
    };
  }
}
