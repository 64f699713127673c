package mapcore.producer.cli.flags;

import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.producer.points.Axes;
import mapcore.producer.points.Axis;
import mapcore.producer.points.Dialect;
import mapcore.producer.points.Input;
import mapcore.producer.points.InputFormat;
import mapcore.producer.points.PointSource;
import mapcore.producer.points.Product;
import mapcore.producer.points.Typing;
import mapcore.producer.text.Encodings;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say where the points come from. */
public final class PointFlags {
  private static final Path STDIN = Path.of("-");

  @Option(
      names = "--range",
      paramLabel = "FROM:TO[:STEP]",
      description =
          "Numbers from FROM to TO inclusive, in exact decimals. Repeat it for every combination.")
  private List<String> ranges = new ArrayList<>();

  @Option(
      names = "--grid",
      paramLabel = "NAME=VALUES",
      description =
          "A named field, as NAME=FROM:TO[:STEP] or NAME=a,b,c. Repeat it for every combination; the last varies fastest.")
  private List<String> grids = new ArrayList<>();

  @Option(
      names = {"-i", "--input"},
      paramLabel = "FILE",
      description =
          "Read the points from FILE, in the format of its extension (default: lines on stdin).")
  private @Nullable Path input;

  @Option(
      names = "--input-format",
      paramLabel = "FORMAT",
      completionCandidates = Formats.class,
      description = "The input's format, whatever its extension: ${COMPLETION-CANDIDATES}.")
  private @Nullable String format;

  @Option(
      names = {"-0", "--null"},
      description = "Split the input at NUL, as find -print0 writes it.")
  private boolean nul;

  @Option(
      names = "--delimiter",
      paramLabel = "CHAR",
      description =
          "What separates a table's cells: a character, tab or space (default: detected).")
  private @Nullable String delimiter;

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "The input's encoding, such as windows-1252 (default: detected).")
  private @Nullable String encoding;

  @Option(
      names = "--header",
      description = "A table's first row names its columns (default: detected).")
  private boolean header;

  @Option(names = "--no-header", description = "A table's first row is a point like the others.")
  private boolean noHeader;

  @Option(
      names = "--text",
      description = "Pass values to a function as text, even if they spell numbers.")
  private boolean text;

  /**
   * The points that these options describe.
   *
   * @param groups the values after each {@code :::}
   * @param command whether the function is a command, which gets text as typed
   */
  public PointSource source(
      List<List<String>> groups, boolean command, InputStream stdin, Consumer<String> warnings) {
    Typing typing = command || text ? Typing.TEXT : Typing.NUMBERS;
    if (groups.isEmpty() && ranges.isEmpty() && grids.isEmpty()) {
      Path file = STDIN.equals(input) ? null : input;
      return new PointSource.Listed(new Input(file, stdin, dialect(), typing, warnings).read());
    }
    refuseInputOptions(!grids.isEmpty() ? "--grid" : !ranges.isEmpty() ? "--range" : ":::");
    List<Axis> axes = new ArrayList<>();
    grids.forEach(grid -> axes.add(Axes.grid(grid, typing, warnings)));
    ranges.forEach(range -> axes.add(Axes.range(range, typing)));
    groups.forEach(group -> axes.add(Axes.values(group, typing, warnings)));
    return new PointSource.Generated(new Product(axes));
  }

  /** The files that the points are read from. */
  public List<Path> files() {
    return input == null || STDIN.equals(input) ? List.of() : List.of(input);
  }

  private Dialect dialect() {
    if (header && noHeader) {
      throw Fault.badInput("--header and --no-header contradict each other; give one");
    }
    InputFormat named = format == null ? null : InputFormat.named(format);
    if (nul && named != null && named != InputFormat.NUL && named != InputFormat.LINES) {
      throw Fault.badInput("-0 and --input-format " + named + " contradict each other; give one");
    }
    return new Dialect(
        nul ? InputFormat.NUL : named,
        encoding == null ? null : Encodings.named(encoding),
        delimiter == null ? null : Dialect.delimiterNamed(delimiter),
        (header || noHeader) ? header : null);
  }

  private void refuseInputOptions(String source) {
    if (input != null) {
      throw Fault.badInput("--input and " + source + " both give the points; keep one of them");
    }
    Map<String, Boolean> given = new LinkedHashMap<>();
    given.put("--input-format", format != null);
    given.put("-0", nul);
    given.put("--delimiter", delimiter != null);
    given.put("--encoding", encoding != null);
    given.put("--header", header);
    given.put("--no-header", noHeader);
    given.forEach(
        (option, isGiven) -> {
          if (isGiven) {
            throw Fault.badInput(
                option
                    + " describes a file or stdin, but the points come from "
                    + source
                    + "; leave one out");
          }
        });
  }

  /** The formats' names, for help and completion. */
  static final class Formats implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return Stream.of(InputFormat.values()).map(InputFormat::toString).iterator();
    }
  }
}
