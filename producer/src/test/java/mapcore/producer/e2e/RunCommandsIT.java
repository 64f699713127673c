package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import mapcore.producer.rig.Sandbox;
import mapcore.producer.store.Runs;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class RunCommandsIT extends FaultSuite {
  private static final String FUNCTION =
      """
      import sys
      def f(x):
          with open("evaluated", "a") as log:
              log.write("%%d\\n" %% x)
          if %s and x %% 100 == 0:
              print("about to fail", file=sys.stderr)
              raise ValueError("no good: %%d" %% x)
          return x * x
      """;

  @Test
  void resubmitEvaluatesExactlyTheFailuresOfAMendedFunctionAndPrintsAll() {
    sandbox.write("f.py", FUNCTION.formatted("True"));
    Sandbox.Ended first =
        sandbox
            .mapcore(
                "run", "--python", "f.py:f", "--range", "1:1000", "-j", 2, "--duplicate", "off")
            .expect(1);
    assertThat(first.err()).contains("10 of 1,000 points failed", "mapcore resubmit ");
    assertThat(first.err().lines()).filteredOn(line -> line.contains(") failed on ")).hasSize(5);
    List<JsonNode> failures =
        sandbox.mapcore("results", "last", "--failed", "--json").expect(0).json();
    assertThat(failures).hasSize(10);
    JsonNode failure = failures.get(0);
    assertThat(
            Stream.of("position", "cause", "host", "attempts", "error", "log")
                .map(name -> failure.get(name).asString()))
        .containsExactly(
            "100", "error", "localhost", "1", "ValueError: no good: 100", "about to fail\n");
    assertThat(failure.get("traceback").asString()).contains("f.py\", line 7");

    sandbox.write("f.py", FUNCTION.formatted("False"));
    sandbox.write("evaluated", "");
    assertThat(sandbox.mapcore("resume", "last").expect(1).lines()).hasSize(1000);
    assertThat(evaluated()).isEmpty();
    Sandbox.Ended second = sandbox.mapcore("resubmit", "last").expect(0);
    assertThat(second.lines()).isEqualTo(serial(1000, x -> x * x));
    assertThat(second.err()).contains("mixes two versions");
    assertThat(evaluated())
        .containsExactlyInAnyOrder(100, 200, 300, 400, 500, 600, 700, 800, 900, 1000);
  }

  @Test
  @Tag("slow")
  void resubmitAllRedoesEveryPointAsANewRunWithTheSameSeeds() {
    sandbox.write("points", "a\nb\nc\n");
    Sandbox.Ended first =
        sandbox
            .mapcore(
                "run",
                "--name",
                "seeds",
                "-j",
                1,
                "-i",
                "points",
                "echo {#} >> evaluated; echo {} $MAPCORE_SEED")
            .expect(0);
    sandbox.write("points", "z\n");
    assertThat(sandbox.mapcore("resubmit", "seeds", "--all").expect(0).lines())
        .hasSize(3)
        .isEqualTo(first.lines());
    assertThat(evaluated()).containsExactly(1, 2, 3, 1, 2, 3);
    assertThat(sandbox.mapcore("runs", "--json").expect(0).json().get(0)).hasSize(2);
  }

  @Test
  void aSubmittedRunOutlivesItsTerminalRefusesASecondMasterAndResumesWithItsOwnPoints()
      throws IOException {
    Path input = sandbox.write("points", String.join("\n", serial(POINTS, x -> x)));
    // The shell hangs up on its whole process group, as a closing terminal does.
    sandbox
        .startProgram(
            List.of(
                "perl",
                "-e",
                "setpgrp; exec @ARGV",
                "sh",
                "-c",
                "mapcore submit --name scan -j 1 -i points "
                    + String.join(" ", gated())
                    + " > id; kill -s HUP 0"))
        .end();
    String id = sandbox.read("id").strip();
    awaitRecorded(BEFORE_GATE);
    JsonNode status = status("scan");
    assertThat(
            Stream.of("id", "name", "state", "points", "ok", "failed", "pending")
                .map(name -> status.get(name).asString()))
        .containsExactly(id, "scan", "running", "30", "10", "0", "20");
    assertThat(sandbox.mapcore("resume", "scan").expect(2).err()).contains("held by a live master");
    assertThat(sandbox.mapcore("rm", "scan").expect(2).err()).contains("is running");

    Sandbox.Running waiting = sandbox.start("wait", "scan");
    sandbox.mapcore("cancel", id).expect(0);
    assertThat(waiting.end().expect(143).err()).contains("cancelled", "mapcore resume " + id);
    assertNothingLeft();
    assertThat(sandbox.mapcore("results", "scan").expect(0).lines())
        .isEqualTo(squares().subList(0, BEFORE_GATE));

    Files.delete(input);
    sandbox.write("f.py", "raise SystemExit('the stored function is the one to use')");
    sandbox.write("evaluated", "");
    finish(sandbox.start("resume", "scan"));
    assertThat(evaluated()).hasSize(POINTS - BEFORE_GATE).allMatch(x -> x > BEFORE_GATE);
    sandbox.mapcore("rm", "scan").expect(0);
    assertThat(sandbox.home().resolve("runs")).isEmptyDirectory();
  }

  @Test
  @Tag("slow")
  void waitEndsWithTheExitCodeOfASubmittedRun() {
    sandbox.mapcore("submit", "-j", 1, "exit {}", ":::", 0, 4).expect(0);
    assertThat(sandbox.mapcore("wait", "last").expect(1).err())
        .contains("status 4", "1 of 2 points failed");
    sandbox.write("f.py", "def f(x)\n");
    sandbox.mapcore("submit", "-j", 1, "--python", "f.py:f", ":::", 1).expect(0);
    assertThat(sandbox.mapcore("wait", "last").expect(2).err()).contains("SyntaxError");
  }

  @Test
  void aRunKilledWhileItsPointsWereArrivingIsInterruptedAndNeverClaimsAWholeResult() {
    Sandbox.Running shell =
        sandbox.startProgram(
            List.of(
                "sh",
                "-c",
                "{ seq 30; while [ ! -e go ]; do sleep 0.1; done; } | mapcore run -j 1 "
                    + String.join(" ", gated())));
    awaitGate(shell, 1);
    new Runs(sandbox.home())
        .status("last")
        .lastCall()
        .master()
        .find()
        .orElseThrow()
        .destroyForcibly();
    openGate();
    shell.end();
    assertThat(status("last").get("state").asString()).isEqualTo("interrupted");
    assertThat(sandbox.mapcore("resume", "last", "-o", "out.txt").expect(2).err())
        .contains("still arriving", "first 30 points", "mapcore results ");
    assertThat(sandbox.work().resolve("out.txt")).doesNotExist();
    Sandbox.Ended results = sandbox.mapcore("results", "last").expect(0);
    assertThat(results.lines()).isEqualTo(squares());
    assertThat(results.err()).contains("only the first 30 points");
  }

  @Test
  @Tag("slow")
  void aPipeThatCtrlCClosesIsNotTheEndOfTheInput() {
    // A test that runs in the background inherits an ignored SIGINT.
    Sandbox.Running shell =
        sandbox.startProgram(
            List.of(
                "perl",
                "-e",
                "$SIG{INT} = 'DEFAULT'; setpgrp; exec @ARGV",
                "sh",
                "-c",
                "{ seq 30; sleep 300; } | mapcore run -j 1 " + String.join(" ", gated())));
    awaitGate(shell, 1);
    sandbox.shell("kill -s INT -- -" + shell.process().pid()).expect(0);
    assertNothingLeft();
    assertThat(status("last").get("input_complete").asBoolean()).isFalse();
    openGate();
    assertThat(sandbox.mapcore("resume", "last").expect(2).lines()).isEqualTo(squares());
  }

  @Test
  @Tag("slow")
  void oldRunsAreDeletedByAgeAndATruncatedOneIsNamed() throws IOException {
    sandbox.mapcore("run", "--name", "old", "-j", 1, "echo", ":::", 1).expect(0);
    Path old = runFile();
    sandbox.mapcore("run", "--name", "new", "-j", 1, "echo", ":::", 1, 2).expect(0);
    Path recent = runFile();
    Files.setLastModifiedTime(old, FileTime.from(Instant.now().minus(Duration.ofDays(31))));
    sandbox.mapcore("rm", "--older-than", "30d").expect(0);
    JsonNode runs = sandbox.mapcore("runs", "--json").expect(0).json().get(0);
    assertThat(runs).hasSize(1);
    assertThat(
            Stream.of("id", "name", "state", "points", "ok", "failed", "pending")
                .map(name -> runs.get(0).get(name).asString()))
        .containsExactly(
            recent.getFileName().toString().replace(".db", ""), "new", "done", "2", "2", "0", "0");

    Files.write(recent, Arrays.copyOf(Files.readAllBytes(recent), (int) Files.size(recent) / 2));
    for (String command : List.of("results", "resume")) {
      Sandbox.Ended refused = sandbox.mapcore(command, "last").expect(3);
      assertThat(refused.err()).contains(recent.toString(), "cut short");
      assertThat(refused.out()).isEmpty();
    }
  }

  @Test
  void aPasswordInAMisplacedUrlIsNotRepeated() {
    assertThat(
            sandbox
                .mapcore("run", "-j", "--broker=amqp://me:hush@127.0.0.1:1", "echo")
                .expect(2)
                .err())
        .contains("-j")
        .doesNotContain("hush");
  }
}
