package mapcore.producer.cli.flags;

import java.nio.file.Path;
import java.util.Iterator;
import java.util.stream.Stream;
import mapcore.producer.output.OutputChoice;
import mapcore.producer.output.OutputFormat;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say where results go, and in which form. */
public final class OutputFlags {
  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      description =
          "Write the results to FILE, whole or not at all, in the format of its extension (-: stdout).")
  private @Nullable Path file;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      completionCandidates = Formats.class,
      description = "${COMPLETION-CANDIDATES} (default: by the extension of -o, else text).")
  private @Nullable String format;

  /**
   * {@code base}, with what these options say. A new format alone does not go into the old file.
   */
  public OutputChoice over(OutputChoice base, boolean unordered) {
    if (file == null && format == null) {
      return new OutputChoice(base.file(), base.format(), unordered || base.unordered());
    }
    Path target = file == null || file.toString().equals("-") ? null : file.toAbsolutePath();
    OutputFormat chosen =
        format != null
            ? OutputFormat.named(format)
            : target != null ? OutputFormat.of(target) : OutputFormat.TEXT;
    return new OutputChoice(
        target == null ? null : target.toString(), chosen.word(), unordered || base.unordered());
  }

  /** The formats' names, for help and completion. */
  static final class Formats implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return Stream.of(OutputFormat.values()).map(OutputFormat::word).iterator();
    }
  }
}
