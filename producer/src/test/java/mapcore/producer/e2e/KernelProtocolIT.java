package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** Kernels that are not ours. */
class KernelProtocolIT extends EndToEnd {
  private static final String OPENING =
      "echo 'mapcore 1' >&4; read -r call <&3; read -r init <&3; echo ready >&4\n";

  @BeforeEach
  void copyExample() throws IOException {
    Files.copy(Sandbox.PROJECT.resolve("examples/kernel.pl"), sandbox.work().resolve("kernel.pl"));
  }

  @Test
  void thePerlExampleRunsWhereItsFileIsMissing() throws IOException {
    Path elsewhere = Files.createDirectory(sandbox.root().resolve("elsewhere"));
    Sandbox.Ended run =
        sandbox
            .mapcore(
                "run",
                viaSsh(),
                "-S",
                "1/alpha",
                "--workdir",
                elsewhere,
                "--kernel",
                "perl -w kernel.pl",
                ":::",
                1,
                27,
                0)
            .expect(1);
    assertThat(run.lines()).containsExactly("0", "111", "");
    assertThat(run.err()).contains("not a positive integer: 0");
  }

  @Test
  @Tag("slow")
  void thePerlExampleTakesPatchesAndInitCode() {
    Sandbox.Ended run =
        sandbox
            .mapcore(
                "run",
                "-j",
                1,
                "--kernel",
                "perl kernel.pl",
                "--per-patch",
                "--init",
                "no warnings; sub steps { 2 * shift }",
                "--range",
                "1:7")
            .expect(0);
    assertThat(run.lines()).isEqualTo(serial(7, n -> 2 * n));
  }

  @Test
  void aBrokenReplyFailsOnlyItsOwnPoint() {
    sandbox.write(
        "kernel.sh",
        OPENING
            + """
        while read -r verb position seed point <&3; do
          case $point in
            2) echo 'fine, thanks' ;;
            3) echo '3 ok {not json' ;;
            4) printf '4 ok 4\\n4 ok 4\\n' ;;
            5) exit 0 ;;
            6) echo '6 error {"message":"no six","traceback":"at six"}' ;;
            *) echo "$position ok $point" ;;
          esac >&4
        done
        """);
    List<JsonNode> rows =
        sandbox
            .mapcore(
                "run", "-j", 1, "--kernel", "sh kernel.sh", "--range", "1:7", "--format", "jsonl")
            .expect(1)
            .json();
    List<String> expected =
        List.of(
            "1",
            "broke the protocol with the line \"fine, thanks\"; expected \"2 ok VALUE\"",
            "not JSON",
            "more than one line",
            "exited with status 0",
            "no six",
            "7");
    assertThat(rows).hasSameSizeAs(expected);
    for (int i = 0; i < rows.size(); i++) {
      assertThat(rows.get(i).get(i == 0 || i == 6 ? "result" : "error").asString())
          .contains(expected.get(i));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "--per-patch"})
  void aLateExtraLineIsNoOtherPointsResult(String mode) {
    sandbox.write(
        "kernel.sh",
        OPENING
            + """
        while read -r verb position rest <&3; do
          [ "$last" != 1 ] || { echo "$reply"; sleep 1; }
          case $verb in
            point) reply="$position ok ${position}0" ;;
            patch) reply="$position ok [${position}0]" ;;
          esac
          echo "$reply"
          last=$position
        done >&4
        """);
    assertThat(
            sandbox
                .shell(
                    "mapcore run -j1 --kernel 'sh kernel.sh' --range 1:3 --patch-size 1 --fixed-patches "
                        + mode)
                .expect(0)
                .lines())
        .containsExactly("10", "20", "30");
  }

  @ParameterizedTest
  @Tag("slow")
  @CsvSource(
      delimiter = '|',
      value = {
        "echo mapcore 2 >&4; sleep 60|2|greeted with \"mapcore 2\"",
        "echo mapcore 1 batch >&4; sleep 60|2|greeted with \"mapcore 1 batch\"",
        "echo mapcore 1; sleep 60|3|to descriptor 4",
        "printf mapcore >&4; sleep 60|3|did not start within"
      })
  void aWrongGreetingStopsTheRun(String kernel, int exit, String message) {
    assertThat(
            sandbox
                .mapcore(
                    "run",
                    "-j",
                    1,
                    "--start-timeout",
                    exit == 3 ? "1s" : "0",
                    "--kernel",
                    kernel,
                    ":::",
                    1)
                .expect(exit)
                .err())
        .contains(message);
  }
}
