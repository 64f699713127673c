package mapcore.producer.points;

import static mapcore.producer.points.InputFormat.JSON;
import static mapcore.producer.points.InputFormat.JSONL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import mapcore.common.Fault;
import mapcore.common.Limits;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonPointsTest {
  @TempDir Path folder;

  @Test
  void theElementsOfAnArrayKeepEveryDigitEvenForACommand() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("a.json"),
            "[ {\"a\": [1.10, -0.0, 1E400],\n \"b\": {}}, // note\n 123456789012345678901, \"007\", null, NaN, -INF, ]");
    assertThat(Reading.of(file, Typing.TEXT).joined())
        .isEqualTo("{'a':[1.10,-0.0,1E400],'b':{}} 123456789012345678901 '007' null NaN -Infinity");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.jsonl", "a.ndjson", "a.json"})
  void aValueOnEachLineIsAPoint(String name) throws IOException {
    Path file = Files.writeString(folder.resolve(name), "[1, 2]\r\n\r\n# note\r\n[3, true]");
    assertThat(Reading.of(file, Typing.NUMBERS).joined()).isEqualTo("[1,2] [3,true]");
  }

  @Test
  void aLoneObjectIsOnePointWithAWarning() {
    Reading reading = Reading.of(JSON, "{\"points\": [1, 2]}");
    assertThat(reading.joined()).isEqualTo("{'points':[1,2]}");
    assertThat(reading.warnings()).singleElement().asString().contains("one point");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "JSON|[1,~2 3]|line 2, column 3",
        "JSON|[1,~2|line 2, column 2",
        "JSON|[1]~]|line 2, column 1",
        "JSON|[{\"a\":1,~\"a\":2}]|Duplicate",
        "JSONL|1~2 3|line 2, column 3: a second value",
        "JSONL|1~{~}|--input-format json",
        "JSONL|1~~[007]|line 3, column 3"
      })
  void badJsonIsRefusedByLineAndColumn(InputFormat format, String text, String message) {
    assertThatThrownBy(() -> Reading.of(format, text.replace('~', '\n')))
        .isInstanceOf(Fault.class)
        .hasMessageContaining(message)
        .hasMessageNotContaining("Feature");
  }

  @Test
  void aPointMayBeNestedUpToTheLimit() {
    String deepest = "[".repeat(Limits.NESTING) + "]".repeat(Limits.NESTING);
    assertThat(Reading.of(JSON, "[" + deepest + "]").joined()).isEqualTo(deepest);
    assertThatThrownBy(() -> Reading.of(JSONL, "[" + deepest + "]"))
        .hasMessageContaining("nested over 500");
    assertThatThrownBy(() -> Reading.of(JSON, "[".repeat(100_000)))
        .hasMessageContaining("nested over 500");
  }
}
