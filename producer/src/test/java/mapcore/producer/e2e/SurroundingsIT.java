package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import mapcore.common.shell.Shell;
import mapcore.producer.rig.PrivateSshd;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a point finds around it on a host, and what it can bring back. */
class SurroundingsIT extends EndToEnd {
  @Test
  void aLauncherSetupJavaNicenessVariablesAndDirectoryAllReachThePoint() {
    PrivateSshd.assumeOpenSsh();
    Path java =
        sandbox.write(
            "my jdk/bin/java",
            "#!/bin/sh\nexport WRAPPED=yes\nexec "
                + Shell.quote(System.getProperty("java.home") + "/bin/java")
                + " \"$@\"\n");
    assertThat(java.toFile().setExecutable(true)).isTrue();
    Sandbox.Ended run =
        sandbox
            .set("MINE", "it's $HOME\nstill")
            .mapcore(
                "run",
                "--cores",
                1,
                "--findcores",
                "echo alpha",
                "--launcher",
                "ssh -F " + Shell.quote(sshd().config().toString()) + " {host}",
                "--remote-setup",
                "export SET=up",
                "--remote-java",
                java,
                "--nice",
                7,
                "--env",
                "MINE",
                "--env",
                "GIVEN=a=b c",
                "--workdir",
                "my jdk",
                "printf '%s\\n' \"$SET\" \"$WRAPPED\" \"$MINE\" \"$GIVEN\" \"$PWD\" $(nice) # {}",
                ":::",
                1)
            .expect(0);
    int nice = Math.min(19, 7 + Integer.parseInt(sandbox.shell("nice").out().strip()));
    assertThat(run.lines())
        .containsExactly(
            "up",
            "yes",
            "it's $HOME",
            "still",
            "a=b c",
            sandbox.work() + "/my jdk",
            Integer.toString(nice));
    sandbox.assertNothingLeft(Duration.ofSeconds(15));
  }

  @Test
  void remoteCoresGetShippedFilesInAPrivateFolderAndBringResultsBack() {
    sandbox.write("data/in put", "x");
    sandbox.write("unshipped", "");
    assertThat(
            sandbox
                .write("tool", "#!/bin/sh\ncat data/*; printf %s \"$1\"\n")
                .toFile()
                .setExecutable(true))
        .isTrue();
    Sandbox.Ended run =
        sandbox
            .mapcore(
                "run",
                viaSsh(),
                "-S",
                "2/alpha",
                "--file",
                "data",
                "--file",
                "tool",
                "--env",
                "OTHER=unshipped",
                "--return",
                "out/{}.txt",
                "[ ! -e \"$OTHER\" ] && mkdir -p out && { [ {} = none ] || ./tool {} > out/{}.txt; }",
                ":::",
                "a b",
                "$c",
                "none")
            .expect(1);
    assertThat(run.err()).contains("--return out/none.txt: no such file");
    assertThat(sandbox.work().resolve("out").toFile().list())
        .containsExactlyInAnyOrder("a b.txt", "$c.txt");
    assertThat(sandbox.read("out/a b.txt") + sandbox.read("out/$c.txt")).isEqualTo("xa bx$c");
  }

  @Test
  void aFileFromOutsideTheDirectoryGoesByItsOwnNameOnLocalCoresToo() {
    sandbox.write("../elsewhere/table", "shipped");
    sandbox.write("table", "another");
    assertThat(
            sandbox
                .mapcore("run", "-j", 1, "--file", "../elsewhere/table", "cat", ":::", "table")
                .expect(0)
                .out())
        .isEqualTo("shipped");
  }

  @ParameterizedTest
  @CsvSource({
    "--return {} true ::: ok ../up, outside the working directory",
    "--return \"$PWD/../{}\" true ::: up, outside the working directory",
    "--return link/{} true ::: up, a link leads outside",
    "--return {} true ::: a ./a, both bring back a",
    "--file link --workdir . true ::: 1, exclude each other"
  })
  void whatCannotWorkIsRefusedBeforeAnyPointRuns(String arguments, String reason)
      throws IOException {
    Files.createSymbolicLink(sandbox.work().resolve("link"), sandbox.tmp());
    assertThat(sandbox.shell("mapcore run -j 1 " + arguments).expect(2).err()).contains(reason);
  }

  @Test
  void aMissingWorkdirIsAnError() {
    assertThat(
            sandbox
                .mapcore("run", "-j", 1, "--workdir", "nowhere", "echo", ":::", 1)
                .expect(3)
                .err())
        .contains("nowhere: no such directory");
  }
}
