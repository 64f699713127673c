package mapcore.producer.points;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.producer.text.Content;

/** The forms of input. A new one is a constant here and its {@link PointParser}. */
public enum InputFormat {
  LINES(input -> LinePoints.open(input, Content.RAW_LINES)),
  NUL(input -> LinePoints.open(input, Content.NUL_SEPARATED)),
  JSONL(JsonLinePoints::open, ".jsonl", ".ndjson"),
  JSON(JsonPoints::open, ".json"),
  CSV(input -> TablePoints.open(input, Delimiter.COMMA), ".csv"),
  TSV(input -> TablePoints.open(input, Delimiter.TAB), ".tsv", ".tab"),
  DAT(input -> TablePoints.open(input, Delimiter.SPACES), ".dat"),
  WOLFRAM(WolframPoints::open, ".m", ".wl");

  @SuppressWarnings("ImmutableEnumChecker") // The readers' factories have no state.
  private final Function<Input, PointReader> reader;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<String> extensions;

  InputFormat(Function<Input, PointReader> reader, String... extensions) {
    this.reader = reader;
    this.extensions = List.of(extensions);
  }

  /** The format that a user names. */
  public static InputFormat named(String name) {
    for (InputFormat format : values()) {
      if (format.toString().equalsIgnoreCase(name)) {
        return format;
      }
    }
    throw Fault.badInput(
        "--input-format " + name + ": unknown format; choose one of " + List.of(values()));
  }

  /** The format that a file's extension stands for, if any. */
  static Optional<InputFormat> of(Path file) {
    String name = file.toString().toLowerCase(Locale.ROOT);
    return Stream.of(values())
        .filter(format -> format.extensions.stream().anyMatch(name::endsWith))
        .findFirst();
  }

  boolean isTable() {
    return this == CSV || this == TSV || this == DAT;
  }

  /** Whether values come with types of their own. */
  public boolean isTyped() {
    return this == JSON || this == JSONL || this == WOLFRAM;
  }

  PointReader read(Input input) {
    return reader.apply(input);
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
