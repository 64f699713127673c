package mapcore.producer.points;

import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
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

  boolean describesTable() {
    return delimiter != null || header != null;
  }

  /**
   * What this says about each of several files, where null is stdin. A format is meant for those
   * whose name gives none, and what describes a table for the tables. A part that fits no file
   * applies to all.
   */
  public List<Dialect> ofEach(List<@Nullable Path> files) {
    List<Optional<InputFormat>> byName =
        files.stream().map(file -> Optional.ofNullable(file).flatMap(InputFormat::of)).toList();
    boolean anyOpen = byName.contains(Optional.empty());
    List<Optional<InputFormat>> formats =
        byName.stream()
            .map(own -> format == null || (anyOpen && own.isPresent()) ? own : Optional.of(format))
            .toList();
    boolean anyTable = formats.stream().flatMap(Optional::stream).anyMatch(InputFormat::isTable);
    boolean anyUnknown = formats.contains(Optional.empty());
    boolean anyText = !formats.stream().allMatch(Optional.of(InputFormat.NUL)::equals);
    return formats.stream()
        .map(
            own -> {
              boolean table =
                  anyTable ? own.filter(InputFormat::isTable).isPresent() : own.isEmpty();
              boolean fits = table || !(anyTable || anyUnknown);
              return new Dialect(
                  own.orElse(null),
                  anyText && own.equals(Optional.of(InputFormat.NUL)) ? null : encoding,
                  fits ? delimiter : null,
                  fits ? header : null);
            })
        .toList();
  }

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
