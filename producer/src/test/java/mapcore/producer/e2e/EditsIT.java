package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.InstanceOfAssertFactories.STRING;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;

/** Files that change while a run is under way: one version counts, or the run says otherwise. */
class EditsIT extends EndToEnd {
  /** Evaluates the first of two points, and is stopped during the second. */
  private void interrupt(Object... function) throws IOException {
    sandbox.write("hold", "");
    Sandbox.Running run =
        sandbox.start(
            "run", "-j", 1, "--fixed-patches", "--patch-size", 1, List.of(function), ":::", 1, 2);
    Sandbox.until(() -> !run.out().isEmpty() || !run.process().isAlive());
    run.process().destroy();
    run.end().expect(143);
    Files.delete(sandbox.work().resolve("hold"));
  }

  private static final String HOLD =
      "import os, time\ndef hold(x):\n    while x == 2 and os.path.exists('hold'): time.sleep(0.05)\n";

  @Test
  void aShippedFileThatIsEditedUnderLocalCoresGetsACaution() {
    sandbox.write("cuts", "old\n");
    sandbox.write("hold", "");
    Sandbox.Running run =
        sandbox.start(
            "run",
            "-j",
            1,
            "--file",
            "cuts",
            "while [ {} = 2 -a -e hold ]; do sleep 0.05; done; cat cuts",
            ":::",
            1,
            2);
    Sandbox.until(() -> !run.out().isEmpty());
    sandbox.shell("echo new > cuts; rm hold").expect(0);

    assertThat(run.end().expect(0).cautions())
        .singleElement(STRING)
        .startsWith("--file cuts was changed during the run");
  }

  @Test
  void aLocalModuleThatImportlibLoadsIsResumedAsItWas() throws IOException {
    sandbox.write("models/a.py", "value = 'old'");
    sandbox.write(
        "scan.py",
        HOLD
            + "import importlib\ndef f(x): return hold(x) or importlib.import_module('models.a').value");
    interrupt("--python", "scan.py:f");
    sandbox.write("models/a.py", "value = 'newer'");

    Sandbox.Ended resumed = sandbox.mapcore("resume", "last").expect(0);

    assertThat(resumed.lines()).containsExactly("old", "old");
    assertThat(resumed.cautions()).isEmpty();
  }

  @Test
  void filesThatWereLoadedAndNotShippedGetACautionEachWhenTheyChangeBeforeAResume()
      throws IOException {
    sandbox.write("../lib/model.py", "value = 1");
    sandbox.write("card.txt", "1");
    sandbox.write(
        "scan.py",
        HOLD
            + "import sys\nsys.path.append('../lib')\nimport model\ncard = open('card.txt').read()\ndef f(x): return hold(x) or model.value");
    interrupt("--python", "scan.py:f");
    sandbox.write("../lib/model.py", "value = 20");
    sandbox.write("card.txt", "2");

    assertThat(
            sandbox.mapcore("resume", "last").expect(0).cautions().stream()
                .map(text -> text.split(" was changed")[0]))
        .containsExactly(sandbox.root() + "/lib/model.py", "card.txt");
  }

  @Test
  void aCommandsScriptThatChangesBeforeAResumeGetsACautionThatIsKeptWithTheRun()
      throws IOException {
    String hold = "while [ $1 = 2 -a -e hold ]; do sleep 0.05; done; ";
    sandbox.write("sim.sh", hold + "echo old");
    interrupt("sh sim.sh");
    sandbox.write("sim.sh", hold + "echo new");

    List<String> cautions = sandbox.mapcore("resume", "last", "-q").expect(0).cautions();

    assertThat(cautions)
        .singleElement(STRING)
        .startsWith("sim.sh was changed during the run")
        .contains("resubmit --all");
    String caution = cautions.get(0);
    assertThat(sandbox.mapcore("status").out()).contains("caution", caution);
    assertThat(sandbox.mapcore("status", "--json").json().get(0).get("cautions").get(0).asString())
        .isEqualTo(caution);
    assertThat(sandbox.mapcore("results", "-q").cautions()).isEqualTo(cautions);
    assertThat(sandbox.mapcore("wait", "last").cautions()).isEqualTo(cautions);
    sandbox.mapcore("report", "-o", "run.html").expect(0);
    assertThat(sandbox.read("run.html")).contains("<section id=cautions>", caution);
    Sandbox.Ended again = sandbox.mapcore("resubmit", "last", "--all").expect(0);
    assertThat(again.lines()).containsExactly("new", "new");
    assertThat(again.cautions()).isEmpty();
  }

  @Test
  void aResubmitSaysThatAScriptWasMended() {
    sandbox.write("sim.sh", "[ $1 = 1 ]");
    sandbox.mapcore("run", "-j", 1, "sh sim.sh", ":::", 1, 2).expect(1);
    sandbox.write("sim.sh", "true");

    Sandbox.Ended run = sandbox.mapcore("resubmit", "last").expect(0);

    assertThat(run.err()).containsOnlyOnce("sim.sh has changed, so run");
    assertThat(run.cautions()).isEmpty();
  }

  @Test
  void aWarmKernelIsKeptOnlyWhileWhatItLoadedIsUnchanged() {
    sandbox.write("../lib/model.py", "value = 1");
    sandbox.write(
        "scan.py",
        "import os, sys\nsys.path.append('../lib')\nimport model\ndef f(x): return [model.value, os.getpid()]");
    sandbox.mapcore("cores", "add", "1/:").expect(0);
    Object[] call = {"run", "--warm", "--python", "scan.py:f", ":::", 1};
    String first = sandbox.mapcore(call).expect(0).out();
    assertThat(sandbox.mapcore(call).expect(0).out()).isEqualTo(first).startsWith("[1,");

    sandbox.write("../lib/model.py", "value = 20");
    Sandbox.Ended run = sandbox.mapcore(call).expect(0);

    assertThat(run.out()).startsWith("[20,");
    assertThat(run.cautions()).isEmpty();
  }
}
