package mapcore.producer.points;

import mapcore.producer.text.Content;
import mapcore.producer.text.Lines;
import org.jspecify.annotations.Nullable;

/** One JSON value a line. */
final class JsonLinePoints implements PointParser {
  private final Input input;
  private final Lines lines;

  private JsonLinePoints(Input input, Lines lines) {
    this.input = input;
    this.lines = lines;
  }

  static PointReader open(Input input) {
    return input.byLine(Content.TEXT, (lines, file) -> new JsonLinePoints(input, lines));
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
}
