package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mapcore.common.shell.Shell;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;

/** A command means on each core what it means at a bash prompt. */
class ShellIT extends EndToEnd {
  /** Hides bash from one login of the far host, which has its mounts to itself. */
  private static final String NO_BASH = "mount --bind /dev/null /bin/bash";

  private Sandbox.Ended bash(String script) {
    return sandbox.startProgram(List.of("bash", "-c", script)).end();
  }

  private String farOptions() {
    return onFar(1).stream().map(Shell::quote).collect(Collectors.joining(" "));
  }

  @Test
  void aLineGivesWhatASerialLoopGivesHereAndOnAFarHost() {
    String line =
        """
        (echo log; exit 3) &> /dev/null; echo $? {a,b}@X@; v=@X@; echo "${v//a/b}" ${#v} $((@N@ ** 2))
        [[ @N@ -gt 2 ]] && cat <<< @X@ || printf '%q\\n' @X@""";
    String values = "'a\\nb' 'it'\\''s *' '$(id)' é -n";
    sandbox.set("LANG", "C.UTF-8").set("LINE", line.replace("@X@", "{1}").replace("@N@", "{2}"));
    String serial =
        bash("for x in %s; do for n in 3 -2; do %s; done; done"
                .formatted(values, line.replace("@X@", "\"$x\"").replace("@N@", "n")))
            .expect(0)
            .out();
    for (String cores : List.of("-j 1", farOptions() + " --env LANG")) {
      Sandbox.Ended run =
          bash("mapcore run %s -- \"$LINE\" ::: %s ::: 3 -2".formatted(cores, values)).expect(0);
      assertThat(run.out()).isEqualTo(serial);
      assertThat(run.cautions()).isEmpty();
    }
  }

  @Test
  void aHostWithoutBashRunsPlainLinesAndIsLeftOutOfOthers() {
    List<String> bare =
        Stream.concat(onFar(1).stream(), Stream.of("--remote-setup", NO_BASH)).toList();
    assertThat(sandbox.mapcore("run", bare, "(exit 3) &> {}.log", ":::", "s").expect(3).err())
        .contains("far: has no bash, which the command needs for &>");
    Sandbox.Ended run = sandbox.mapcore("run", bare, "eval :; echo {}", ":::", "a\\nb").expect(0);
    assertThat(run.out()).isEqualTo("a\\nb\n");
    assertThat(run.cautions()).singleElement().asString().contains("no bash", "eval");
  }

  @Test
  void theEnvironmentReachesLocalCoresIntact() {
    sandbox.write(
        "call.py",
        """
        import os, subprocess
        def f(x):
            said = subprocess.check_output(["bash", "-c", f"f {x}"], text=True).strip()
            return said + os.environ["a.b"] + os.environ["home"] + os.environ.get("LC_ALL", "")
        """);
    Sandbox.Ended run =
        bash("""
                f() { echo "F$1'é"; }; sort() { echo S$1; }; export -f f sort; export home=H; unset LC_ALL
                mapcore run -j 1 'f {}; sort {}; bash -c "f 2"; env | grep -cE "MAPCORE_(KEPT|LC|SURR)" || :' ::: 1
                env a.b='x y' mapcore run -j 1 --python call.py:f ::: 3
                mapcore run -j 1 --kernel "bash -c 'echo mapcore 1; read <&3; read <&3; echo ready
                  read <&3; echo 1 ok \\"\\$(sort 5 | wc -c)\\"' >&4" ::: 5
                mapcore wait "$(mapcore submit -j 1 sort {} ::: 4)" && mapcore results last
                """)
            .expect(0);
    assertThat(run.lines()).containsExactly("F1'é", "S1", "F2'é", "0", "F3'éx yH", "3", "S4");
    assertThat(run.cautions()).isEmpty();
  }

  @Test
  void whatAHostLacksIsNamedUntilEnvSendsItAndNoValueIsStored() throws IOException {
    String run =
        """
        sort() { helper "$1" "${MASS#top-}"; }; helper() { echo "$@"; }; export -f sort helper
        export MASS=top-secret UNUSED=1
        mapcore run %s %s 'sort {}' ::: /dev/null
        """;
    assertThat(bash(run.formatted(farOptions(), "")).expect(0).cautions())
        .map(caution -> caution.replaceFirst(".*pass ", ""))
        .containsExactlyInAnyOrder("--env sort", "--env helper", "--env MASS");
    Sandbox.Ended sent =
        bash(run.formatted(farOptions(), "--env sort --env helper --env MASS")).expect(0);
    assertThat(sent.out()).isEqualTo("/dev/null secret\n");
    assertThat(sent.cautions()).isEmpty();
    try (Stream<Path> files = Files.walk(sandbox.home())) {
      assertThat(files.filter(Files::isRegularFile))
          .isNotEmpty()
          .allSatisfy(
              file ->
                  assertThat(new String(Files.readAllBytes(file), "ISO-8859-1"))
                      .doesNotContain("top-secret"));
    }
  }

  @Test
  void aFleetFromAnotherEnvironmentSaysSoAndKeepsTheUsersLocale() {
    sandbox.write("sim", "#!/bin/sh\necho $MASS ${LC_ALL-none}\n").toFile().setExecutable(true);
    Sandbox.Ended run =
        bash("""
                unset LC_ALL; export MASS=1 OLD=1
                mapcore cores add -q 1/: >&2
                MASS=2; unset OLD
                mapcore run './sim ${OLD-}' ::: x
                mapcore fleet stop >&2
                """)
            .expect(0);
    assertThat(run.out()).isEqualTo("1 none\n");
    assertThat(run.cautions())
        .satisfiesExactlyInAnyOrder(
            caution -> assertThat(caution).contains("$MASS, which has another value", "--env MASS"),
            caution -> assertThat(caution).contains("$OLD", "start the fleet again"));
  }

  @Test
  void aResumeKeepsTheShellAndMissesWhatTheRunBeganWith() {
    Sandbox.Ended run =
        bash("""
                MASS=5 mapcore run -j 1 --halt 1 --shell zsh --range 1:400 \\
                  '[ {} != 1 ] && echo ${ZSH_NAME-} ${MASS:-0}' &>/dev/null
                mapcore resume --halt 2 last
                """)
            .expect(1);
    assertThat(run.lines()).endsWith("zsh 0");
    assertThat(run.cautions()).singleElement().asString().contains("--env MASS");
  }

  @Test
  void theLocaleIsThatOfSshByHandAndOneThatDiffersIsNamed() throws IOException {
    Files.writeString(far().config(), "SendEnv LANG LC_*\n" + Files.readString(far().config()));
    String config = Shell.quote(far().config().toString());
    Sandbox.Ended run =
        bash("""
                export LANG=C; unset LC_ALL LC_CTYPE
                line='printf é | wc -m; echo ${LC_ALL-none} #'
                ssh -F %s far "$line"
                mapcore run -j 1 "$line" ::: 1
                mapcore run -S 1/far --ssh-config %1$s "$line" ::: 1
                mapcore run -S 1/far --launcher "ssh -F %1$s {host}" "$line" ::: 1
                """
                .formatted(config))
            .expect(0);
    assertThat(run.out()).isEqualTo("2\nnone\n".repeat(4));
    assertThat(run.cautions()).isEmpty();

    sandbox.set("LANG", "C.UTF-8");
    assertThat(
            sandbox
                .mapcore(
                    "run",
                    onFar(1),
                    "--remote-setup",
                    "export LC_ALL=C",
                    "echo {} | sort | wc -m",
                    ":::",
                    "é")
                .expect(0)
                .cautions())
        .singleElement()
        .asString()
        .contains("the locale counts characters otherwise", "--env LC_ALL=");
  }

  @Test
  void aDryRunShowsTheShellTheLinesAndTheCautions() {
    Sandbox.Ended run =
        sandbox.mapcore("run", "--dry-run", "echo $((5-{})) {3} &>x", ":::", "-3", "1.5").expect(0);
    assertThat(run.out())
        .contains(
            "shell     bash, for &>", "echo $((5- -3)) {3} &>x", "# fails: \"1.5\" is no integer");
    assertThat(run.cautions()).singleElement().asString().startsWith("{3} names no field");
    assertThat(sandbox.mapcore("run", "--shell", "fish", "echo", ":::", 1).expect(2).err())
        .contains("not a POSIX shell");
  }
}
