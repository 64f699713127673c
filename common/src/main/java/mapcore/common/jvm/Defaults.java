package mapcore.common.jvm;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.charset.Charset;
import java.time.ZoneId;
import java.util.Locale;
import mapcore.common.Caution;
import mapcore.common.value.ContentHash;

/**
 * One of the settings that a JVM has for all its code, as a function would notice it.
 *
 * @param name a property's, else empty
 * @param effect equal in two JVMs where the function gives the same
 * @param option what gives a JVM this setting
 */
public record Defaults(Aspect aspect, String name, String effect, String option) {
  /** What a function may use. */
  public enum Aspect {
    NUMBERS,
    LETTER_CASE,
    LOCALE,
    TIME_ZONE,
    CHARSET,
    PROPERTY
  }

  /** This JVM's setting. A property may be a secret, so only its hash is kept. */
  public static Defaults here(Aspect aspect, String name) {
    Locale format = Locale.getDefault(Locale.Category.FORMAT);
    return switch (aspect) {
      case NUMBERS -> of(aspect, String.format(format, "%,.1f", -1234.5), format);
      case LETTER_CASE -> of(aspect, "I".toLowerCase(Locale.getDefault()), Locale.getDefault());
      // Java takes the locale C for English without a country, whose formats are American.
      case LOCALE ->
          of(aspect, (format.equals(Locale.ENGLISH) ? Locale.US : format).toLanguageTag(), format);
      case TIME_ZONE -> {
        ZoneId zone = ZoneId.systemDefault();
        yield new Defaults(aspect, "", zone.normalized().getId(), "-Duser.timezone=" + zone);
      }
      case CHARSET -> {
        // What ASCII can spell at all, it spells as UTF-8 does.
        Charset charset = Charset.defaultCharset();
        yield new Defaults(
            aspect,
            "",
            (charset.equals(US_ASCII) ? UTF_8 : charset).name(),
            "-Dfile.encoding=" + charset);
      }
      case PROPERTY ->
          new Defaults(
              aspect,
              name,
              ContentHash.of(ValueWriter.plain(System.getProperty(name))),
              "-D" + name + "=VALUE");
    };
  }

  private static Defaults of(Aspect aspect, String effect, Locale locale) {
    return new Defaults(
        aspect,
        "",
        effect,
        "-Duser.language=" + locale.getLanguage() + " -Duser.country=" + locale.getCountry());
  }

  /** For a kernel that lacks this setting of the master's. */
  public Caution caution() {
    String subject =
        switch (aspect) {
          case NUMBERS, LETTER_CASE, LOCALE -> "the default locale";
          case TIME_ZONE -> "the default time zone";
          case CHARSET -> "the default charset";
          case PROPERTY -> "the system property " + name;
        };
    return Caution.of(
        "the function uses " + subject + ", which on a core is not the master's",
        "give the function the value itself, or add "
            + option
            + " to MAPCORE_KERNEL_JAVA_OPTS with env or --env");
  }
}
