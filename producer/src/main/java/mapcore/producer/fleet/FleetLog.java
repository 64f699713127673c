package mapcore.producer.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** A supervisor's log, which stays small. Not thread-safe. */
final class FleetLog {
  /** Some weeks of a flapping host. A larger log is cut down to its second half. */
  static final int MAX_BYTES = 1 << 20;

  private final Path file;

  FleetLog(Path file) {
    this.file = file;
  }

  /** Adds a line with the time, if it can. */
  void add(String text) {
    String line = Instant.now().truncatedTo(ChronoUnit.SECONDS) + " " + text + "\n";
    try {
      Files.write(file, line.getBytes(UTF_8), StandardOpenOption.CREATE, StandardOpenOption.APPEND);
      if (Files.size(file) > MAX_BYTES) {
        // In place, because the process's own stderr is appended to this file too.
        String log = read();
        Files.write(file, log.substring(log.indexOf('\n', log.length() / 2) + 1).getBytes(UTF_8));
      }
    } catch (IOException e) {
      // A full disk must not stop the fleet.
    }
  }

  String lastLine() throws IOException {
    return read().lines().reduce("", (earlier, later) -> later);
  }

  private String read() throws IOException {
    return new String(Files.readAllBytes(file), UTF_8);
  }
}
