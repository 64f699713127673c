package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import mapcore.common.value.Units;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Defaults and options of {@code run} that show only in a whole process. */
class OptionsIT extends EndToEnd {
  private static final String CPUS =
      Units.count(Runtime.getRuntime().availableProcessors(), "core");

  @Test
  void anInstalledModuleRunsInTheNamedInterpreterOnEveryCpuAndItsRunIsPrivate() throws IOException {
    Path python = sandbox.write("my python", "#!/bin/sh\ntouch used\nexec python3 \"$@\"\n");
    assertThat(python.toFile().setExecutable(true)).isTrue();
    Path state = sandbox.root().resolve("xdg");
    Sandbox.Ended run =
        sandbox
            .set("MAPCORE_HOME", "")
            .set("XDG_STATE_HOME", state.toString())
            .mapcore(
                "run",
                List.of("--python", "operator:sub", "--python-exe", python, "--spread"),
                List.of("--format", "jsonl", ":::", 10, 20, ":::", 1, 2))
            .expect(0);
    assertThat(run.json()).map(row -> row.get("result").asInt()).containsExactly(9, 8, 19, 18);
    JsonNode row = run.json().get(0);
    assertThat(String.join(" ", row.propertyNames()))
        .isEqualTo("position point status result host core attempts seconds function");
    assertThat(row.get("seconds").doubleValue()).isBetween(0.0, 60.0);
    assertThat(row.get("function").asString()).matches("\\p{XDigit}{6,16}");
    assertThat(sandbox.work().resolve("used")).exists();
    assertThat(run.err()).contains("added " + CPUS + " on localhost", "4 points in");
    assertThat(state.resolve("mapcore/runs")).isNotEmptyDirectory();
    assertThat(
            PosixFilePermissions.toString(Files.getPosixFilePermissions(state.resolve("mapcore"))))
        .isEqualTo("rwx------");
  }

  @Test
  void unorderedResultsPassASlowPointAndOptionsEndAtTheCommand() {
    String firstWaits = "while [ $1 = a -a ! -e go ]; do sleep 0.05; done; echo $0 $1";
    Sandbox.Running run =
        sandbox.start(
            "run", "-q", "--unordered", "-j2", "sh", "-c", firstWaits, "-v", ":::", "a", "b");
    Sandbox.until(() -> !run.out().isEmpty() || !run.process().isAlive());
    sandbox.write("go", "");
    assertThat(run.end().expect(0).lines()).containsExactly("-v b", "-v a");
    assertThat(run.err()).isEmpty();
  }

  @Test
  @Tag("slow")
  void eachMessageLevelAddsToTheOneBelow() {
    List<Object> rest = List.of("-j", 1, "echo", ":::", 1);
    assertThat(sandbox.mapcore("run", "--msg-level", 1, rest).expect(0).err())
        .contains("added 1 core", "1 point in")
        .doesNotContain(" is on ", "from position");
    assertThat(sandbox.mapcore("run", "-v", rest).expect(0).err())
        .contains("added 1 core", " is on ")
        .doesNotContain("from position");
    assertThat(sandbox.mapcore("run", "--msg-level", 3, rest).expect(0).err())
        .contains("added 1 core", " is on ", "1 from position 1");
  }

  @Test
  @Tag("slow")
  void aHostGivesACoreForEachCpuAndWithoutTheDirectoryWorksAtHome() {
    sandbox.write("here/launch.sh", "");
    // This host is the master's, but loses the directory before its consumer starts.
    sandbox.write("launch.sh", "cd ..; rm -r here; exec sh -c \"$2\"\n");
    Sandbox.Ended run =
        sandbox
            .shell(
                "cd here; mapcore run --launcher \"sh '$OLDPWD/launch.sh' {host}\" -S far"
                    + " --remote-java \"$JAVA_HOME\" 'pwd # {}' ::: 1")
            .expect(0);
    assertThat(run.lines()).containsExactly(sandbox.root().resolve("user").toString());
    assertThat(run.err())
        .contains("added " + CPUS + " on far", "far: has no directory " + sandbox.work() + "/here")
        .doesNotContain("localhost");
  }

  @Test
  @Tag("slow")
  void hostsWithoutJavaOrPythonAreNamedWithTheMendAndTheOthersGoOn() {
    Path python =
        sandbox.write("python", "#!/bin/sh\n[ -z \"$BARE\" ] || PATH=/none\nexec python3 \"$@\"\n");
    assertThat(python.toFile().setExecutable(true)).isTrue();
    sandbox.write(
        "launch.sh", "[ $1 = nopython ] && export BARE=1 || export NO_JAVA=1; exec sh -c \"$2\"\n");
    sandbox.write(
        "f.py",
        "import os, time\ndef f(x):\n    while not os.path.exists('go'): time.sleep(0.02)\n    return x\n");
    Sandbox.Running run =
        sandbox.start(
            "run",
            List.of("--launcher", "sh launch.sh {host}", "-j", 1, "-S", "1/nojava,1/nopython"),
            "--remote-setup",
            "PATH=$JAVA_HOME/bin:$PATH; [ -z \"$NO_JAVA\" ] || { PATH=/none; unset JAVA_HOME; }",
            List.of("--python", "f.py:f", "--python-exe", python, "--range", "1:6"));
    run.awaitErr("nojava: java not found");
    run.awaitErr("nopython: ");
    sandbox.write("go", "");
    assertThat(run.end().expect(0).lines()).isEqualTo(serial(6, x -> x));
    assertThat(run.err()).contains("--remote-java", "python3: not found", "--python-exe");
  }
}
