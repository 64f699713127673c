package mapcore.producer.cli.flags;

import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.producer.points.Axes;
import mapcore.producer.points.Combination;
import mapcore.producer.points.Dialect;
import mapcore.producer.points.Doubts;
import mapcore.producer.points.FieldTypes;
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
          "Read the points from FILE, in the format of its extension (default, or -: lines on stdin). Repeat it for every combination.")
  private List<Path> inputs = new ArrayList<>();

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

  @Option(
      names = "--type",
      paramLabel = "NAME=TYPE",
      description =
          "The type of a column or field: bool, int, float or text. One without a name goes by its number, as in 1=text. Repeat it for more.")
  private List<String> types = new ArrayList<>();

  /**
   * The points that these options describe.
   *
   * @param groups the values after each {@code :::}
   * @param parameters what the function takes
   */
  public PointSource source(
      List<List<String>> groups,
      FieldTypes.Parameters parameters,
      InputStream stdin,
      Doubts doubts) {
    FieldTypes fields = FieldTypes.of(text ? parameters.asText() : parameters, types);
    Function<FieldTypes, Product> generated =
        own -> Axes.product(grids, ranges, groups, own, doubts);
    if (inputs.isEmpty() && generates(groups)) {
      refuseInputOptions(!grids.isEmpty() ? "--grid" : !ranges.isEmpty() ? "--range" : ":::");
      Product product = generated.apply(fields);
      fields.refuseUnmatched();
      return new PointSource.Generated(product);
    }
    List<Input> all = inputs(fields, stdin, doubts);
    if (text
        && parameters.of(null, 0) != Typing.TEXT
        && !generates(groups)
        && all.stream().allMatch(input -> input.format().isTyped())) {
      doubts.caution(
          "--text changes nothing, since " + all.get(0).format() + " input keeps its own types",
          "leave it out, or pass --type NAME=text for a field");
    }
    return new PointSource.Listed(
        fields.checking(
            all.size() == 1 && !generates(groups)
                ? all.get(0).read()
                : Combination.of(all, generates(groups) ? generated : null)));
  }

  /** The files that the points are read from. */
  public List<Path> files() {
    return inputs.stream().filter(input -> !STDIN.equals(input)).toList();
  }

  /** Whether no option and no group gives points, which then come from stdin. */
  public boolean defaultsToStdin(List<List<String>> groups) {
    return inputs.isEmpty() && !generates(groups);
  }

  /** Whether stdin gives points, by default or as {@code -i -}. */
  public boolean readsStdin(List<List<String>> groups) {
    return defaultsToStdin(groups) || inputs.contains(STDIN);
  }

  private boolean generates(List<List<String>> groups) {
    return !groups.isEmpty() || !ranges.isEmpty() || !grids.isEmpty();
  }

  private List<Input> inputs(FieldTypes fields, InputStream stdin, Doubts doubts) {
    if (inputs.indexOf(STDIN) != inputs.lastIndexOf(STDIN)) {
      throw Fault.badInput("-i - is given twice, but stdin can be read once; save it in a file");
    }
    List<@Nullable Path> files = new ArrayList<>();
    for (Path input : inputs.isEmpty() ? List.of(STDIN) : inputs) {
      files.add(STDIN.equals(input) ? null : input);
    }
    List<Dialect> dialects = files.size() == 1 ? List.of(dialect()) : dialect().ofEach(files);
    return IntStream.range(0, files.size())
        .mapToObj(i -> new Input(files.get(i), stdin, dialects.get(i), fields, doubts))
        .toList();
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
