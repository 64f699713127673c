package mapcore.producer.points;

import mapcore.producer.text.Content;
import mapcore.producer.text.TextFile;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonToken;

/** The elements of one JSON array, or else a sequence of JSON values, read one at a time. */
final class JsonPoints implements PointParser {
  private final JsonValues values;

  private JsonPoints(Input input, TextFile file) {
    boolean oneArray = isOneArray(input, file);
    values = JsonValues.ofFile(input, file.reader());
    if (oneArray) {
      values.advance();
    }
  }

  static PointReader open(Input input) {
    return input.whole(Content.TEXT, file -> new JsonPoints(input, file));
  }

  @Override
  public byte @Nullable [] next() {
    JsonToken token = values.advance();
    return token == null || token.isStructEnd() ? null : values.value();
  }

  /** Only the end tells one array of points from JSON Lines whose first point is an array. */
  private static boolean isOneArray(Input input, TextFile file) {
    try (JsonValues all = JsonValues.ofFile(input, file.reader())) {
      JsonToken first = all.advance();
      all.skip();
      boolean alone = all.advance() == null;
      if (alone && first == JsonToken.START_OBJECT) {
        input
            .doubts()
            .warn(
                input.name()
                    + " holds one object, which is one point; for several, write an array of them");
      }
      return alone && first == JsonToken.START_ARRAY;
    }
  }
}
