package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;

/** What must work on every broker. */
abstract class MapSuite extends EndToEnd {
  private static final Path EXAMPLE = Sandbox.PROJECT.resolve("examples/resonance.py");
  private static final List<String> SCAN =
      List.of(
          "--python",
          EXAMPLE + ":xsec",
          "--spread",
          "--grid",
          "mass=86:95.9:0.1",
          "--grid",
          "width=1:3.7:0.3");

  /** The options that choose the broker. */
  abstract List<String> broker();

  /** Asserts that the broker is left as it was found. */
  abstract void assertNoQueueLeft();

  private List<String> serialScan() {
    sandbox.write(
        "serial.py",
        """
        import runpy, sys
        xsec = runpy.run_path(sys.argv[1])["xsec"]
        for mass in range(860, 960):
            for width in range(10, 38, 3):
                print(xsec(mass / 10, width / 10))
        """);
    return sandbox
        .startProgram(List.of("python3", "serial.py", EXAMPLE.toString()))
        .end()
        .expect(0)
        .lines();
  }

  private void assertNothingLeft() {
    sandbox.assertNothingLeft(Duration.ofSeconds(5));
    assertNoQueueLeft();
  }

  @Test
  void theExampleGivesTheSerialAnswerOnLocalCoresAndTwoLogins() {
    Sandbox.Ended ended =
        sandbox
            .mapcore("run", broker(), SCAN, viaSsh(), "-j", 1, "-S", "1/alpha", "-S", "1/beta")
            .expect(0);
    assertThat(ended.lines()).hasSize(1000).isEqualTo(serialScan());
    assertNothingLeft();
  }

  @Test
  void killingOneOfTwoConsumersWarnsAndGivesTheSameAnswer() {
    sandbox.write(
        "f.py",
        """
        import mapcore, os, time
        def f(x):
            open("core-%d" % mapcore.core_id, "w").close()
            while x > 20 and not os.path.exists("go"):
                time.sleep(0.01)
            return x * x
        """);
    Sandbox.Running run =
        sandbox.start(
            "run",
            broker(),
            "--python",
            "f.py:f",
            "--range",
            "1:200",
            "-S",
            "1/:",
            "-S",
            "1/:",
            "--duplicate",
            "off");
    Sandbox.until(
        () ->
            Files.exists(sandbox.work().resolve("core-1"))
                && Files.exists(sandbox.work().resolve("core-2")));
    run.localConsumers().get(0).destroyForcibly();
    run.awaitErr("lost 1 core on localhost");
    sandbox.write("go", "");
    assertThat(run.end().expect(0).lines()).isEqualTo(serial(200, x -> x * x));
    assertNothingLeft();
  }

  @Test
  void aPointThatHangsOnOneCoreIsRepeatedOnAnotherAndTheLoserIsStopped() {
    sandbox.write(
        "f.py",
        """
        import os, time
        def f(x):
            if x == 3 and not os.path.exists("hung"):
                open("hung", "w").close()
                time.sleep(1000)
            return -x
        """);
    Sandbox.Ended ended =
        sandbox
            .mapcore("run", broker(), "--python", "f.py:f", "--range", "1:40", "-j", 2)
            .expect(0);
    assertThat(ended.lines()).isEqualTo(serial(40, x -> -x));
    assertThat(ended.err()).containsOnlyOnce("--duplicate off");
    assertNothingLeft();
  }

  @Test
  void noCoreHoldsAPointThatItCannotStartAndALongPointRunsOnce() {
    // Each point waits until all four have started, and then outlasts the hold on its delivery.
    String point =
        "echo {} >> started; while [ $(wc -l < started) -lt 4 ]; do sleep 0.05; done; sleep 2; echo {}";
    assertThat(
            sandbox.mapcore("run", broker(), "-j", 4, point, ":::", 1, 2, 3, 4).expect(0).lines())
        .containsExactly("1", "2", "3", "4");
    assertThat(sandbox.read("started").lines()).containsExactlyInAnyOrder("1", "2", "3", "4");
  }

  @Test
  void aSyntaxErrorInTheFunctionIsShownAndLeavesNothing() {
    sandbox.write("f.py", "def f(x)\n    return x\n");
    Sandbox.Ended ended =
        sandbox.mapcore("run", broker(), "--python", "f.py:f", "--range", "1:10").expect(2);
    assertThat(ended.err())
        .contains(
            "cannot load the function: SyntaxError", sandbox.work().resolve("f.py") + "\", line 1");
    assertThat(ended.out()).isEmpty();
    assertNothingLeft();
  }

  @Test
  void aRefusedLoginNamesTheHostAndLeavesNothing() {
    Sandbox.Ended ended =
        sandbox
            .mapcore("run", broker(), viaSsh(), "-S", "1/no-such-user@alpha", "echo", ":::", 1)
            .expect(3);
    assertThat(ended.err()).contains("no-such-user@alpha", "refused");
    assertNothingLeft();
  }
}
