package mapcore.common.shell;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class ShownCommandTest {
  private static final List<String> FIELDS = List.of("a", "b");

  private static String output(String line) throws IOException {
    return new String(
        new ProcessBuilder("sh", "-c", line)
            .redirectErrorStream(true)
            .start()
            .getInputStream()
            .readAllBytes(),
        UTF_8);
  }

  @Test
  void plainValuesAreShownWithoutQuotes() {
    assertThat(
            ShownCommand.of(
                new CommandScript(List.of("gzip -c {a} > {a/.}-{#}.gz"), FIELDS),
                List.of("d/x.dat", "1"),
                7))
        .isEqualTo("gzip -c d/x.dat > x-7.gz");
    assertThat(
            ShownCommand.of(new CommandScript(List.of("wc", "-l"), FIELDS), List.of("x y", "1"), 7))
        .isEqualTo("wc -l 'x y' 1");
  }

  @Test
  void theShownLineDoesWhatTheScriptDoes() throws IOException {
    List<List<String>> commands =
        List.of(
            List.of("printf '<%s>' {} \"x{a}y\" 'x{b}y' {#}"),
            List.of("printf '<%s>'"),
            List.of("printf", "<%s>", "x{}y", "{b/}"),
            List.of("cat <<END\n{a}\nEND"),
            List.of("v=`printf %s {a}`; printf %s \"$v$(printf %s {b})\""));
    Random random = new Random(6);
    String letters = "a $'\"`\\*;/(";
    for (int i = 0; i < 50; i++) {
      List<String> words = commands.get(i % commands.size());
      List<String> values =
          FIELDS.stream()
              .map(
                  field ->
                      random
                          .ints(random.nextInt(6), 0, letters.length())
                          .mapToObj(at -> letters.substring(at, at + 1))
                          .collect(Collectors.joining()))
              .toList();
      CommandScript script = new CommandScript(words, FIELDS);
      String shown = ShownCommand.of(script, values, 7);
      assertThat(output(shown))
          .as(shown)
          .isEqualTo(output(script.assignments(values, 7, 1) + "\n" + script.line()));
    }
  }
}
