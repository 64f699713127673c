package mapcore.producer.points;

import mapcore.producer.text.Content;
import mapcore.producer.text.Lines;
import mapcore.producer.text.TextFile;
import org.jspecify.annotations.Nullable;

/** One JSON value a line. */
final class JsonLinePoints implements PointReader {
  private final Input input;
  private final Lines lines;
  private final @Nullable TextFile file;

  private JsonLinePoints(Input input, Lines lines, @Nullable TextFile file) {
    this.input = input;
    this.lines = lines;
    this.file = file;
  }

  static PointReader open(Input input) {
    return input.arrives()
        ? new JsonLinePoints(input, input.arriving(Content.TEXT), null)
        : input.whole(Content.TEXT, file -> new JsonLinePoints(input, file.lines(), file));
  }

  @Override
  public byte @Nullable [] next() {
    for (String line = lines.nextOrSkip(); line != null; line = lines.nextOrSkip()) {
      if (lines.skippedBytes() > 0) {
        return input.standIn(lines.skippedBytes(), lines.number());
      }
      try (JsonValues values = JsonValues.ofLine(input, line, lines.number())) {
        if (values.advance() != null) {
          byte[] point = values.value();
          if (values.advance() != null) {
            throw values.refusal("a second value follows the first; write one JSON value a line");
          }
          return point;
        }
      }
    }
    return null;
  }

  @Override
  public boolean streams() {
    return file == null;
  }

  @Override
  public void close() {
    lines.close();
    if (file != null) {
      file.close();
    }
  }
}
