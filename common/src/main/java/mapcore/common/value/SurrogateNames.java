package mapcore.common.value;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.util.JsonParserDelegate;

/**
 * A parser for an object with lone surrogates in its names, as one keyed by {@link RawText} has.
 * Jackson's parser of bytes takes them in strings only, and its other parsers know no byte offsets.
 * So it reads a copy in which they are other characters, and each such name is read as a string.
 */
final class SurrogateNames extends JsonParserDelegate {
  private final Map<Long, String> byOffset;

  private SurrogateNames(JsonParser parser, Map<Long, String> byOffset) {
    super(parser);
    this.byOffset = byOffset;
  }

  /** Whether they may; a surrogate in a string is enough for a yes. */
  static boolean occurIn(byte[] json) {
    return nextEscape(json, 0, json.length) >= 0;
  }

  static JsonParser parser(byte[] json) {
    byte[] masked = json.clone();
    Map<Long, String> byOffset = new HashMap<>();
    for (int start = 0; start < json.length; start++) {
      if (json[start] != '"') {
        continue;
      }
      int end = closingQuote(json, start);
      int escape = isColon(json, end + 1) ? nextEscape(json, start, end) : -1;
      if (escape >= 0) {
        try (JsonParser name = Json.plainParser(Arrays.copyOfRange(json, start, end + 1))) {
          name.nextToken();
          byOffset.put((long) start, name.getString());
        }
      }
      for (; escape >= 0; escape = nextEscape(json, escape + 2, end)) {
        masked[escape + 2] = 'e';
      }
      start = end;
    }
    return new SurrogateNames(Json.plainParser(masked), byOffset);
  }

  /** Where the next escape of a character from U+D000 to U+DFFF starts; -1 if none does. */
  private static int nextEscape(byte[] json, int from, int to) {
    for (int i = from; i + 2 < to; i++) {
      if (json[i] == '\\') {
        if (json[i + 1] == 'u' && (json[i + 2] == 'd' || json[i + 2] == 'D')) {
          return i;
        }
        i++;
      }
    }
    return -1;
  }

  private static int closingQuote(byte[] json, int opening) {
    int i = opening + 1;
    while (i < json.length && json[i] != '"') {
      i += json[i] == '\\' ? 2 : 1;
    }
    return i;
  }

  private static boolean isColon(byte[] json, int from) {
    int i = from;
    while (i < json.length && Character.isWhitespace(json[i])) {
      i++;
    }
    return i < json.length && json[i] == ':';
  }

  @Override
  public @Nullable String currentName() {
    String name =
        hasToken(JsonToken.PROPERTY_NAME)
            ? byOffset.get(currentTokenLocation().getByteOffset())
            : null;
    return name != null ? name : super.currentName();
  }
}
