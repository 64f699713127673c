package mapcore.producer.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FleetLogTest {
  @Test
  void aLogStaysBoundedAndKeepsItsLastLinesWhole(@TempDir Path directory) throws IOException {
    Path file = directory.resolve("log");
    FleetLog log = new FleetLog(file);
    for (int i = 1; i <= 3000; i++) {
      log.add("é".repeat(500) + i);
      assertThat(Files.size(file)).isLessThanOrEqualTo(FleetLog.MAX_BYTES);
    }
    assertThat(Files.readAllLines(file))
        .hasSizeGreaterThan(400)
        .allMatch(line -> line.matches("\\S+Z é{500}\\d+"));
    assertThat(log.lastLine()).endsWith("é3000");
  }
}
