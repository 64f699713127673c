package mapcore.producer.cli.flags;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import mapcore.common.Fault;
import mapcore.producer.points.Doubts;
import mapcore.producer.points.Reading;
import mapcore.producer.points.Typing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

class PointFlagsTest {
  @Test
  void rangesComeBeforeGroupsAndTextIsKeptForCommandsOrOnRequest() {
    List<List<String>> groups = List.of(List.of("5"));
    assertThat(first("--range 1:2", groups, false, "")).isEqualTo("[1,5]");
    assertThat(first("--range 1:2", groups, true, "")).isEqualTo("[\"1\",\"5\"]");
    assertThat(first("--text --grid a=1,2", List.of(), false, "")).isEqualTo("{\"a\":\"1\"}");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "-i -|\"1;2\"",
        "-0|\"1;2\\n3;4\"",
        "--input-format CSV|[1,2]",
        "--delimiter semicolon|[1,2]",
        "--header --encoding latin-1|{\"1\":3,\"2\":4}"
      })
  void stdinIsReadAsTheOptionsSay(String options, String point) {
    assertThat(first(options, List.of(), false, "1;2\n3;4")).isEqualTo(point);
  }

  @ParameterizedTest
  @CsvSource({
    "-i - -i -,stdin can be read once",
    "--grid a=1 --no-header,--no-header describes a file",
    "--header --no-header,contradict",
    "-0 --input-format csv,contradict",
    "-0 --encoding utf-8,no meaning",
    "-i a.json --header,describe a table",
    "--input-format xls,choose one of",
    "--encoding klingon,unknown encoding",
    "--delimiter ab,one character"
  })
  void aMeaninglessCombinationIsRefused(String options, String cause) {
    assertThatThrownBy(() -> first(options, List.of(), false, ""))
        .isInstanceOf(Fault.class)
        .hasMessageContaining(cause);
  }

  @Test
  void theInputFileIsListedButStdinIsNot() {
    assertThat(parsed("-i a.csv").files()).containsExactly(Path.of("a.csv"));
    assertThat(parsed("-i -").files()).isEmpty();
  }

  private static PointFlags parsed(String options) {
    return CommandLine.populateCommand(new PointFlags(), options.split(" "));
  }

  private static String first(
      String options, List<List<String>> groups, boolean command, String stdin) {
    Typing typing = command ? Typing.TEXT : Typing.NUMBERS;
    InputStream in = new ByteArrayInputStream(stdin.getBytes(UTF_8));
    Doubts unheard = new Doubts(caution -> {}, warning -> {});
    return Reading.all(parsed(options).source(groups, (name, index) -> typing, in, unheard)).get(0);
  }
}
