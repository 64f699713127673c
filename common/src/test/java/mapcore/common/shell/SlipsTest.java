package mapcore.common.shell;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import mapcore.common.Caution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** In these commands, a middle dot stands between two words. */
class SlipsTest {
  private static final List<String> FIELDS = List.of("mass", "width");

  private static List<String> cautions(String command) {
    List<String> words = List.of(command.split("·"));
    return Slips.of(new CommandScript(words, FIELDS), words, FIELDS).stream()
        .map(Caution::text)
        .toList();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "echo {1} {3}", "echo·{1}·{3}", "echo \"{1} {3}\"", "sim > out_{3}.txt", "echo {-3}",
        "echo {0}", "echo {3/.}", "grep {1} {3}", "python3 sim.py {3}", "python3·sim.py·--n={3}",
        "sim --energy={energy}", "sim·{energy}", "python3 sim.py {energy}",
            "python3·sim.py·{energy}"
      })
  void bracesThatNameNoFieldAreNamed(String command) {
    assertThat(cautions(command))
        .singleElement()
        .asString()
        .contains("names no field", "use {mass}, {width}");
  }

  @Test
  void perlExpressionsAndRangesAreNamed() {
    assertThat(cautions("echo {= s/a/b/ =}")).singleElement().asString().contains("Perl");
    assertThat(cautions("echo·{=1·$_++·=}")).singleElement().asString().contains("Perl");
    assertThat(cautions("echo {1..{1}}")).singleElement().asString().contains("seq");
  }

  @Test
  void anOperatorAsAWordShowsTheLineThatWasMeant() {
    assertThat(cautions("echo·{}·>·{}.txt"))
        .singleElement()
        .asString()
        .endsWith("write it as one word: 'echo {} > {}.txt'");
    assertThat(cautions("grep·a b·{1}·|·wc"))
        .singleElement()
        .asString()
        .endsWith("'grep \"a b\" {1} | wc'");
    assertThat(List.of("wc·-c·<", "sim·{}·2>&1", "a·&&·b", "a·;·b", "sim·{1}·>{1}.log"))
        .allSatisfy(command -> assertThat(cautions(command)).hasSize(1));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "echo {1} {-1} {-2.} {{1}} ${3} ${HOME}",
        "grep -E '[0-9]{4}-a{3}' {1}",
        "grep·-E·x{3}·{1}",
        "sed 's/a\\{3\\}//' {1}",
        "awk '{print}' {1}",
        "awk·{print}·{1}",
        "[[ {1} =~ ^a{3}$ ]]",
        "python3 -c 'print(\"{0} {x}\".format(1))'",
        "git show HEAD@{3}",
        "echo '\\section{Intro}'",
        "exec {fd}> {1}",
        "echo {1..3} {a,b}",
        "curl -w %{http_code} {1}",
        "xargs -I{x} echo {x}",
        "grep·-c·>·{1}",
        "cut·-d·|·{1}",
        "sort·-t·;·{1}",
        "expr·{1}·>·3",
        "tr·|·,",
        "find·{1}·-exec·ls·{{}}·;",
        "echo {1} > {2}",
        "echo·a > b",
        "echo·<{1}>",
        "grep·>chr1·{1}"
      })
  void anOrdinaryCommandHasNone(String command) {
    assertThat(cautions(command)).isEmpty();
  }
}
