package mapcore.common.shell;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import mapcore.common.Fault;
import mapcore.common.value.RawText;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs compiled commands in the real sh. */
class CommandScriptTest {
  private static final List<String> ONE = List.of("1");
  private static final List<String> NAMED = List.of("mass", "width");
  private static final List<String> HOSTILE =
      List.of(
          "it's",
          "a#b",
          "$HOME",
          "x&y",
          "a  b",
          "*",
          "-n",
          "{}",
          "$(touch x)",
          "`id`",
          "\"",
          "\\",
          "a\nb",
          "",
          "é∑😀");

  private static String run(List<String> words, List<String> fields, String... values) {
    CommandScript script = new CommandScript(words, fields);
    try {
      Process shell = new ProcessBuilder("/bin/sh").redirectErrorStream(true).start();
      try (OutputStream in = shell.getOutputStream()) {
        in.write(
            RawText.encode(
                script.assignments(List.of(values), 7, 3)
                    + "; eval "
                    + Shell.quote(script.line())));
      }
      return RawText.decode(shell.getInputStream().readAllBytes());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "printf '<%s>' {}",
        "printf '<%s>' '{}'",
        "printf '<%s>' \"{}\"",
        "printf '<%s>'",
        "printf %s \"$(printf '<%s>' {})\"",
        "printf %s \"`printf '<%s>' {}`\"",
        ": \\' # it's\nprintf '<%s>' {}",
        "printf %s \"$(cat <<END\n<{}>\nEND\n)\""
      })
  void aValueStaysDataWhereverThePlaceholderStands(String line) {
    assertThat(HOSTILE)
        .allSatisfy(
            value -> assertThat(run(List.of(line), ONE, value)).isEqualTo("<" + value + ">"));
  }

  @Property(tries = 60, seed = "1")
  void anyTextArrivesAsOneArgument(
      @ForAll
          @Chars({
            '\'', '"', '\\', '$', '`', '(', ')', ' ', '\n', '*', ';', '{', '}', 'a', '~', '!'
          })
          @StringLength(max = 12)
          String value) {
    assertThat(run(List.of("printf", "[%s]", "x{}y", "it's"), ONE, value))
        .isEqualTo("[x" + value + "y][it's]");
  }

  @Test
  void bracesThatNameNothingAreLeftAlone() {
    assertThat(
            run(
                List.of(
                    "v=1; echo {} b | awk '{print $1}'; echo ${v} a{3} '{print}' {{}} {{mass}} {{mas}}"),
                NAMED,
                "m",
                "w"))
        .isEqualTo("m\n1 a{3} {print} {} {mass} {mas}\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"{mas}", "{Mass}", "{msas}", "{ mass }", "{mas.}"})
  void aLikelyMisspellingIsRefused(String placeholder) {
    assertThatThrownBy(() -> new CommandScript(List.of("echo " + placeholder), NAMED))
        .isInstanceOf(Fault.class)
        .hasMessageContaining("write {mass}");
  }

  @Test
  void fieldsPositionAndCoreHavePlaceholders() {
    assertThat(run(List.of("printf '[%s]' {width} {1} {#} {%} {} \"{}\""), NAMED, "a b", "c"))
        .isEqualTo("[c][a b][7][3][a b][c][a b c]");
  }

  @ParameterizedTest
  @CsvSource({
    "d.x/f.tar.gz, d.x/f.tar f.tar.gz d.x f.tar",
    "d.x/f, d.x/f f d.x f",
    ".rc, .rc .rc . .rc",
    "/f.c, /f f.c / f"
  })
  void pathsHaveParts(String path, String parts) {
    assertThat(run(List.of("echo {.} {/} {//} {/.}"), ONE, path)).isEqualTo(parts + "\n");
  }
}
