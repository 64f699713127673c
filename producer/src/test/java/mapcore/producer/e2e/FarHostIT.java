package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.InstanceOfAssertFactories.STRING;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a command finds on a host that shares no folder with the master. */
class FarHostIT extends EndToEnd {
  @Test
  void theHostCannotReadTheMastersFolders() {
    // Paths that MapCore could recognise would have the host left out.
    sandbox.set("SECRET", sandbox.write("secret", "x").toString().replace('/', ':'));
    sandbox.set("POM", Sandbox.PROJECT.resolve("pom.xml").toString().replace('/', ':'));
    String look = "cat $(echo $SECRET $POM | tr : /) 2>/dev/null | wc -c #";

    assertThat(
            sandbox
                .mapcore("run", "-j", 1, "--env", "SECRET", "--env", "POM", look, ":::", 1)
                .expect(0)
                .out())
        .isNotEqualTo("0\n");
    assertThat(
            sandbox
                .mapcore("run", onFar(1), "--env", "SECRET", "--env", "POM", look, ":::", 1)
                .expect(0)
                .out())
        .isEqualTo("0\n");
  }

  private void writeThere(String name, String content) throws IOException {
    Files.createDirectories(far().home().resolve(name).getParent());
    Files.writeString(far().home().resolve(name), content);
  }

  @Test
  void aHostThatLacksAPointsFileIsLeftOutAndTheAnswerIsTheSerialOne() throws IOException {
    sandbox.write("a.txt", "hello");
    String serial = sandbox.shell("gzip -c a.txt | wc -c").out();
    // The local core starts when the other host has had its try.
    String line = "gzip -c {} | wc -c";

    Sandbox.Running running =
        sandbox.start(
            "run",
            "-j",
            1,
            onFar(2),
            "--init",
            "while [ -e \"$HOLD\" ]; do sleep 0.1; done",
            "--env",
            "HOLD=" + sandbox.write("hold", ""),
            line,
            ":::",
            Collections.nCopies(40, "a.txt"));
    running.awaitErr("left out");
    Files.delete(sandbox.work().resolve("hold"));
    Sandbox.Ended run = running.end().expect(0);

    assertThat(run.out()).isEqualTo(serial.repeat(40));
    assertThat(run.err())
        .containsOnlyOnce(
            "far: left out, because it lacks a.txt, which the master has; ship it with --file a.txt");
    assertThat(run.cautions()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "cat data/{}.txt | wc -c; lacks data/1.txt",
        "cat data/*.txt | wc -c # {}; lacks data/1.txt",
        "echo {} $(cat stale.txt); has another stale.txt than the master",
        "cat logs/* # {}; has logs/old among logs/*"
      })
  void aHostWhoseFilesDifferGivesNoResult(String line, String reason) throws IOException {
    sandbox.write("data/1.txt", "x");
    sandbox.write("stale.txt", "1.5");
    writeThere("stale.txt", "2.5");
    sandbox.write("logs/new", "");
    writeThere("logs/new", "");
    writeThere("logs/old", "");

    Sandbox.Ended run = sandbox.mapcore("run", "-q", onFar(1), line, ":::", 1).expect(3);

    assertThat(run.out()).isEmpty();
    assertThat(run.err()).contains("far: left out, because it " + reason);
  }

  @Test
  void equalCopiesFilesOfItsOwnAndWordsThatAreTextRaiseNothing() throws IOException {
    sandbox.write("table.txt", "a\n");
    writeThere("table.txt", "a\n");
    writeThere("only-there.txt", "b\n");
    sandbox.write("data/x", "");

    Sandbox.Ended run =
        sandbox
            .mapcore(
                "run",
                onFar(1),
                "cat table.txt only-there.txt /dev/null; echo {}; sort table.txt > t; rm t",
                ":::",
                "data")
            .expect(0);

    assertThat(run.lines()).containsExactly("a", "b", "data");
    assertThat(run.cautions()).isEmpty();
  }

  @Test
  void shippedFilesAreFoundByTheirOldRelativeNamesAndEarlierOutputsAreNotMissed() {
    sandbox.write("../common/table", "t");
    sandbox.write("out/1.txt", "old");

    Sandbox.Ended run =
        sandbox
            .mapcore(
                "run",
                onFar(1),
                "--file",
                "../common/table",
                "--return",
                "out/{}.txt",
                "mkdir out; cp ../common/table out/{}.txt",
                ":::",
                1)
            .expect(0);

    assertThat(sandbox.read("out/1.txt")).isEqualTo("t");
    assertThat(run.cautions()).isEmpty();
  }

  @Test
  void filesThatStayOnTheHostGetACaution() {
    assertThat(
            sandbox
                .mapcore("run", "-q", onFar(1), "echo {} > {}.out", ":::", 1, 2)
                .expect(0)
                .cautions())
        .singleElement(STRING)
        .contains("1.out", "stay on far", "--return");
  }

  @Test
  void whatAShippedScriptNamesAndTheHostLacksGetsACaution() {
    sandbox.write("run.sh", "cat cuts.txt | wc -l\n");
    sandbox.write("cuts.txt", "1\n");

    assertThat(
            sandbox
                .mapcore("run", onFar(1), "--file", "run.sh", "sh run.sh", ":::", 1)
                .expect(0)
                .cautions())
        .singleElement(STRING)
        .contains("far lacks cuts.txt", "--file cuts.txt");
  }

  @Test
  void soDoesWhatAScriptInAnotherLanguageNamesInQuotes() {
    sandbox.write("run.py", "import glob\nprint(len(glob.glob('cuts/*.txt')), 'a.b')");
    sandbox.write("cuts/1.txt", "");

    assertThat(
            sandbox
                .mapcore("run", onFar(1), "--file", "run.py", "python3 run.py", ":::", 1)
                .expect(0)
                .cautions())
        .singleElement(STRING)
        .contains("far lacks cuts/1.txt", "--file cuts,");
  }

  @ParameterizedTest
  @CsvSource({"--env count count", "--env CARD 'cat $CARD | wc -c # {}'"})
  void aFileThatASentFunctionOrVariableNamesCounts(String function) {
    sandbox.write("card.txt", "x");
    String line =
        "count() { cat card.txt | wc -c; }; export -f count; export CARD=card.txt; mapcore run "
            + String.join(" ", onFar(1))
            + " "
            + function
            + " ::: 1";

    assertThat(sandbox.startProgram(List.of("bash", "-c", line)).end().expect(3).err())
        .contains("left out, because it lacks card.txt");
  }

  @Test
  void withAWorkdirTheHostStaysAndTheRunHasACaution() throws IOException {
    Path file = Files.writeString(sandbox.work().resolve("a.txt"), "x");

    Sandbox.Ended run =
        sandbox.mapcore("run", onFar(1), "--workdir", "/", "cat {} | wc -c", ":::", file).expect(0);

    assertThat(run.cautions()).singleElement(STRING).contains("far lacks " + file);
  }

  @Test
  void aFileThatAPointNamesCountsForEveryKindOfKernel() {
    sandbox.write("a.txt", "x");
    String kernel =
        "echo mapcore 1 >&4; while read -r a b c d <&3; do case $a in init) echo ready ;; point) echo \"$b ok 0\" ;; esac; done >&4";

    assertThat(sandbox.mapcore("run", onFar(1), "--kernel", kernel, ":::", "a.txt").expect(3).err())
        .contains("lacks a.txt");
  }
}
