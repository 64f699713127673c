package mapcore.producer.points;

import java.nio.charset.Charset;
import java.util.Locale;
import mapcore.common.Fault;
import mapcore.common.value.Excerpt;
import org.jspecify.annotations.Nullable;

/**
 * What the user says about an input. Whatever is null is found from the input itself.
 *
 * @param delimiter between the cells of a table; a space stands for any run of spaces and tabs
 * @param header whether a table's first row names its columns
 */
public record Dialect(
    @Nullable InputFormat format,
    @Nullable Charset encoding,
    @Nullable Character delimiter,
    @Nullable Boolean header) {
  /** Nothing is said. */
  public static final Dialect DETECTED = new Dialect(null, null, null, null);

  /** The delimiter that a user names: one character, or a word for it. */
  public static char delimiterNamed(String name) {
    String delimiter =
        switch (name.toLowerCase(Locale.ROOT)) {
          case "tab", "\\t" -> "\t";
          case "space", "whitespace" -> " ";
          case "comma" -> ",";
          case "semicolon" -> ";";
          default -> name;
        };
    if (delimiter.length() != 1 || "\"\r\n#".contains(delimiter)) {
      throw Fault.badInput(
          "--delimiter "
              + Excerpt.of(name)
              + ": give tab, space, or one character other than a quote, # or a line end; -0 splits at NUL");
    }
    return delimiter.charAt(0);
  }
}
