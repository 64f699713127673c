package mapcore.producer.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import mapcore.producer.cli.flags.OptionSlips;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class OptionSlipsTest {
  private static List<String> said(String line) {
    String[] words = line.split(" ", -1);
    List<CommandLine> commands = Main.commandLine(words[0]).parseArgs(words).asCommandLineList();
    List<String> said = new ArrayList<>();
    OptionSlips.check(
        commands.get(commands.size() - 1).getParseResult(),
        caution -> said.add("caution: " + caution.text()),
        said::add);
    return said;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "run --python a:f --python b:g",
        "submit --wolfram Sin --wolfram Cos",
        "run -o a.csv --output=b.csv echo",
        "results -o a.csv -o b.json",
        "report -o a.html -o b.html"
      })
  void aSecondFunctionOrOutputGetsACaution(String line) {
    assertThat(said(line)).singleElement().asString().matches("caution: .* given twice.*");
  }

  @ParameterizedTest
  @CsvSource({
    "run --seed 1 --seed 2 echo, caution: --seed is given twice",
    "resume last --remote-setup a --remote-setup b, caution: --remote-setup is given twice",
    "fleet stop --fleet a --fleet b, caution: --fleet is given twice",
    "doctor --broker amqp://a:secret@b --broker amqp://c, caution: --broker is given twice",
    "run --seats ./free echo, --seats has no effect without --cores",
    "run --remote-setup x -j 2 echo, --remote-setup has no effect without -S",
    "cores add --seats ./free pc380, --seats has no effect on named hosts",
    "results --json --format csv, --format has no effect"
  })
  void anOptionThatIsLostIsNamed(String line, String start) {
    assertThat(said(line)).singleElement().asString().startsWith(start).doesNotContain("secret");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "run -j 2 -j4 --timeout 1s --timeout 2s -q -q -vv --text --text echo",
        "run --python a:f --python=a:f --range 1:2 --range 3:4 -S a -S b --remote-setup x",
        "run -o a echo -o b",
        "run --cores 2 --seats ./free --launcher x echo",
        "resume last --remote-java x",
        "cores add --seats ./free -2",
        "results --json --format jsonl"
      })
  void aRepeatThatLosesNothingPassesWithoutAWord(String line) {
    assertThat(said(line)).isEmpty();
  }
}
