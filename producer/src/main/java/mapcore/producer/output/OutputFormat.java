package mapcore.producer.output;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mapcore.common.Caution;
import mapcore.common.Fault;
import mapcore.common.function.Definition;
import mapcore.common.function.Program;
import mapcore.producer.store.RunStore;

/** The forms that results are written in. */
public enum OutputFormat {
  TEXT(),
  JSONL(".jsonl", ".ndjson"),
  JSON(".json"),
  CSV(".csv"),
  TSV(".tsv"),
  WOLFRAM(".m", ".wl");

  /** Names that promise what no format writes. */
  private static final Pattern FOREIGN =
      Pattern.compile(
          ".*\\.(xlsx?|ods|parquet|feather|h5|hdf5|np[yz]|pkl|mat|(csv|tsv|jsonl?)\\.(gz|bz2|xz|zst))");

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<String> extensions;

  OutputFormat(String... extensions) {
    this.extensions = List.of(extensions);
  }

  public String word() {
    return name().toLowerCase(Locale.ROOT);
  }

  public static OutputFormat named(String word) {
    return Stream.of(values())
        .filter(format -> format.word().equalsIgnoreCase(word))
        .findFirst()
        .orElseThrow(
            () ->
                Fault.badInput(
                    "--format "
                        + word
                        + ": use one of "
                        + Stream.of(values())
                            .map(OutputFormat::word)
                            .collect(Collectors.joining(", "))));
  }

  /** The format that a file's name asks for; text if it asks for none. */
  public static OutputFormat of(Path file) {
    String name = file.toString().toLowerCase(Locale.ROOT);
    if (FOREIGN.matcher(name).matches()) {
      throw Fault.badInput(
          "-o "
              + file
              + ": MapCore does not write this kind of file; name a .csv or .jsonl file, or give --format");
    }
    return Stream.of(values())
        .filter(format -> format.extensions.stream().anyMatch(name::endsWith))
        .findFirst()
        .orElse(TEXT);
  }

  /**
   * A layout for one pass over a run's outcomes.
   *
   * @param stored whether all that will be written is in the store already, so that the layout may
   *     look ahead
   */
  Layout layout(RunStore store, boolean stored, Consumer<Caution> cautions) {
    boolean raw = store.hasRawResults();
    return switch (this) {
      case TEXT ->
          new TextLayout(
              raw,
              store.definition().map(Definition::program).orElse(null) instanceof Program.Wolfram);
      case WOLFRAM -> new WolframLayout(raw);
      case JSONL -> new JsonLinesLayout(raw);
      case JSON -> new JsonLayout(raw);
      case CSV -> new TableLayout(',', raw, store, stored, cautions);
      case TSV -> new TableLayout('\t', raw, store, stored, cautions);
    };
  }
}
