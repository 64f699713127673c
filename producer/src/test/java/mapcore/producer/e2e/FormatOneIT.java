package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.List;
import mapcore.producer.store.RunStatus;
import mapcore.producer.store.Runs;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/**
 * Runs stored in format 1, which every later version must open and resume. Never make them anew.
 *
 * <p>Version 0.1.0 made them with {@code mapcore run -j 1 --seed 7 --halt 1 --fixed-patches
 * --patch-size 1}, one from {@code --name listed --python f.py:f -i points.txt} and one from {@code
 * --name generated --grid x=1:6} with a command. Both functions square their point, fail at 3, and
 * waited at 4 for as long as a file named hold existed. Then sqlite3 replaced the working directory
 * by /scan and the master's host by master.example, renewed the function's hash, and vacuumed the
 * file.
 */
class FormatOneIT extends EndToEnd {
  @ParameterizedTest
  @CsvSource({"listed, ValueError: three", "generated, the command exited with status 3"})
  void aRunOfFormatOneIsOpenedAndResumed(String name, String error) throws IOException {
    try (InputStream fixture = getClass().getResourceAsStream("format-1-" + name + ".db")) {
      Files.copy(
          fixture,
          Files.createDirectories(sandbox.home().resolve("runs"))
              .resolve("20260101-000000-0000.db"));
    }
    RunStatus stored = new Runs(sandbox.home()).status(name);
    assertThat(List.of(stored.ok(), stored.failed(), stored.pending())).containsExactly(2L, 1L, 3L);

    List<JsonNode> rows = sandbox.mapcore("resume", name, "--format", "jsonl").expect(1).json();
    assertThat(
            rows.stream()
                .map(row -> row.path(row.has("error") ? "error" : "result").asString().strip()))
        .containsExactly("1", "4", error, "16", "25", "36");
    assertThat(rows.stream().map(row -> row.get("function").asString()).distinct()).hasSize(1);
  }
}
