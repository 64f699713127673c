package mapcore.consumer.kernel;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.stream.Stream;
import mapcore.common.value.WolframText;
import mapcore.common.value.WolframValues;

/**
 * The kernel protocol's lines as the Wolfram driver reads and writes them. Translating here keeps
 * JSON, and so most of the code, out of the driver.
 */
final class WolframLines {
  private WolframLines() {}

  /** {@code VERB JSON...} becomes one list: {@code {"VERB", EXPRESSION...}}. */
  static byte[] request(byte[]... parts) {
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    Stream.of(parts).forEach(joined::writeBytes);
    String[] words = joined.toString(UTF_8).split(" ", 2);
    return ("{\"" + words[0] + "\", " + WolframText.ascii(words[1].getBytes(UTF_8)) + "}\n")
        .getBytes(US_ASCII);
  }

  /** {@code WORD INPUTFORM} becomes {@code WORD JSON}. */
  static byte[] reply(byte[] line) {
    String[] words = new String(line, UTF_8).split(" ", 2);
    return words.length < 2
        ? line
        : (words[0] + " " + WolframValues.json(words[1])).getBytes(UTF_8);
  }
}
