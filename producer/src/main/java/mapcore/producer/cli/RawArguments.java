package mapcore.producer.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.common.value.RawText;

/**
 * Recovers arguments that are not valid text in the locale, such as file names in an old encoding.
 */
final class RawArguments {
  private RawArguments() {}

  /** The arguments with their bytes kept as {@link RawText}, where the system tells them. */
  static String[] of(String[] decoded) {
    if (Stream.of(decoded).allMatch(argument -> argument.indexOf(0xFFFD) < 0)) {
      return decoded;
    }
    try {
      String[] all =
          RawText.decode(Files.readAllBytes(Path.of("/proc/self/cmdline"))).split("\0", -1);
      return Arrays.copyOfRange(all, all.length - 1 - decoded.length, all.length - 1);
    } catch (IOException e) {
      throw Fault.badInput(
          "an argument is not UTF-8 text, and would not arrive as typed; pass such points on stdin");
    }
  }
}
