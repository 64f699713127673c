package mapcore.producer.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import mapcore.common.value.RawText;

/**
 * What a terminal can show.
 *
 * @param unicode whether the user's locale has UTF-8
 */
public record Window(int columns, int rows, boolean colour, boolean unicode) {
  /** The launcher tells, since Java 17 cannot ask about a single stream. */
  public static final boolean STDOUT = Boolean.getBoolean("mapcore.stdoutIsTerminal");

  static final boolean STDERR = Boolean.getBoolean("mapcore.stderrIsTerminal");

  private static final int FILE_TYPE = 0xF000;
  private static final int PIPE = 0x1000;
  private static final int SOCKET = 0xC000;

  /** Whether the terminal, if there is one, can move its cursor. */
  public static boolean redraws() {
    return !List.of("", "dumb", "unknown").contains(variable("TERM"));
  }

  /** The terminal as it is now. This starts a process. */
  public static Window measure() {
    String locale =
        Stream.of("MAPCORE_LC_ALL", "LC_CTYPE", "LANG")
            .map(Window::variable)
            .filter(value -> !value.isEmpty())
            .findFirst()
            .orElse("");
    Matcher size = Pattern.compile("([1-9]\\d{0,4}) ([1-9]\\d{0,4})").matcher(size());
    boolean known = size.matches();
    return new Window(
        known ? Integer.parseInt(size.group(2)) : 80,
        known ? Integer.parseInt(size.group(1)) : 24,
        variable("NO_COLOR").isEmpty(),
        locale.matches("(?i).*utf-?8.*"));
  }

  /** Whether another program reads stdout, and may be writing to the terminal itself. */
  static boolean stdoutIsPiped() {
    try {
      int type = (Integer) Files.getAttribute(Path.of("/dev/fd/1"), "unix:mode") & FILE_TYPE;
      return type == PIPE || type == SOCKET;
    } catch (IOException e) {
      return !STDOUT;
    }
  }

  /** Whether the shell has the terminal, as after {@code &} or {@code bg}. Only Linux tells. */
  static boolean inBackground() {
    try {
      String stat = RawText.decode(Files.readAllBytes(Path.of("/proc/self/stat")));
      String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
      String group = fields[2];
      String foreground = fields[5];
      return !foreground.equals("-1") && !foreground.equals(group);
    } catch (IOException e) {
      return false;
    }
  }

  private static String size() {
    try {
      Process stty =
          new ProcessBuilder("stty", "size")
              .redirectInput(new File("/dev/tty"))
              .redirectErrorStream(true)
              .start();
      try (InputStream answer = stty.getInputStream()) {
        return new String(answer.readAllBytes(), UTF_8).strip();
      }
    } catch (IOException e) {
      return variable("LINES") + " " + variable("COLUMNS");
    }
  }

  private static String variable(String name) {
    return requireNonNullElse(System.getenv(name), "");
  }
}
