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

/** The package that is installed, loaded by a stand-in kernel. */
class MultiCoreIT extends EndToEnd {
  @BeforeEach
  void install() throws IOException {
    WolframStandIn.symja(sandbox);
    Files.createSymbolicLink(
        sandbox.work().resolve("MultiCore.m"),
        WolframStandIn.DIST.resolve("share/mapcore/wolfram/MultiCore.m"));
  }

  private List<String> shown(String script) {
    sandbox.write(
        "session.m",
        "<< MultiCore`\nshow[x_] := Print[\"=\", ToString[x, InputForm]]\n"
            + "$AddCoreOptions = {\"--ssh-config\", \""
            + sshd().config()
            + "\"}\n"
            + script);
    Sandbox.Ended ended = sandbox.shell("wolfram -script session.m").expect(0);
    return ended.lines().stream()
        .map(line -> line.startsWith("=") ? line.substring(1) : "# " + line)
        .toList();
  }

  @Test
  void thePapersUsageRunsAndItsFleetEndsWithTheKernel() {
    List<String> lines =
        shown(
            """
        $MapCoreOptions = {"--wolfram-exe", "%s/the kernel/wolfram", "--duplicate", "off"}
        show[AddCore["alpha", onCore = 10]]
        show[AddCore["beta", "subkernel"]]
        show[RemoveCore["beta" | "gamma"]]
        scale = 1/3; g[x_] := scale x; f[p_][x_] := {g[x]^p, $CallID, $CoreID, onCore}
        show[MapCore[f[2], {1, y, 0.30000000000000004}]]
        RemoteMap[f_, points_] := MapThread[tag[f], {points, $ListPositions}]
        tag[f_][x_, i_] := {i, f[x], $CallID}
        show[MapCore[StringLength, {"a", "b\\"", "ccc"}, 2]]
        show[{ListCore[_[_]], $CallID, $CoreID}]
        """
                .formatted(sandbox.work()));
    assertThat(lines.stream().filter(line -> !line.startsWith("#")))
        .as("%s", String.join("\n", lines))
        .containsExactly(
            "{\"alpha\"[1]}",
            "{\"beta\"[2]}",
            "{\"beta\"[2]}",
            "{{1/9, 1, 1, 10}, {y^2/9, 1, 1, 10}, {"
                + Math.pow((0.1 + 0.2) * (1.0 / 3), 2)
                + ", 1, 1, 10}}",
            "{{1, 1, 2}, {2, 2, 2}, {3, 3, 2}}",
            "{{\"alpha\"[1]}, 2, 2}");
    sandbox.assertNothingLeft(Sandbox.DEADLINE);
  }

  @Test
  void theCommandGetsTheUsersLibraryPathWithoutMathematicas() throws IOException {
    Path share = Files.createDirectories(sandbox.work().resolve("copy/share/mapcore/wolfram"));
    Files.move(sandbox.work().resolve("MultiCore.m"), sandbox.work().resolve("link"));
    Files.copy(sandbox.work().resolve("link"), share.resolve("MultiCore.m"));
    Path command =
        sandbox.write(
            "copy/bin/mapcore", "#!/bin/sh\necho \"${LD_LIBRARY_PATH-unset}\" >>paths; exit 1\n");
    assertThat(command.toFile().setExecutable(true)).isTrue();
    sandbox.write(
        "session.m",
        """
        Get["copy/share/mapcore/wolfram/MultiCore.m"]
        Block[{$InstallationDirectory = "/opt/W"}, AddCore["alpha"]];
        Block[{$InstallationDirectory = "/opt"}, AddCore["alpha"]];
        """);
    sandbox
        .shell(
            "LD_LIBRARY_PATH=/opt/W/SystemFiles/Libraries:/opt/Work/lib:/opt/lib wolfram -script session.m")
        .expect(0);
    assertThat(sandbox.read("paths")).isEqualTo("/opt/Work/lib:/opt/lib\nunset\n");
  }

  @Test
  @Tag("slow")
  void freeCoresKeepTheirKernelsWarmBetweenCalls() {
    List<String> lines =
        shown(
            """
        $MapCoreOptions = {"--wolfram-exe", "%s/the kernel/wolfram"}
        show[MapCore[#^2 &, h[1, 2]]]
        $FindCores = "echo alpha 4"
        show[AddCore[-1, 1, calls = 0]]
        f[x_] := If[x == 0, $Failed, {++calls, $CallID}]
        show[MapCore[f, <|"a" -> 1|>]]
        show[MapCore[f, {0, 1}]]
        show[RemoveCore[_]]
        """
                .formatted(sandbox.work()));
    assertThat(lines.stream().filter(line -> !line.startsWith("#")))
        .as("%s", String.join("\n", lines))
        .containsExactly(
            "h[1,4]",
            "{\"alpha\"[1]}",
            "<|\"a\" -> {1, 2}|>",
            "{$Failed, {2, 3}}",
            "{\"alpha\"[1]}");
    assertThat(lines).anyMatch(line -> line.contains("There is no core"));
    assertThat(sandbox.read("starts").lines().skip(1))
        .singleElement()
        .asString()
        .startsWith("-subkernel");
  }

  @Test
  @Tag("slow")
  void remoteMathIsTheLoginAndTheMessageLevelAndSublicenseFactorCount() {
    sandbox.write("login", "echo $1 >>logins; exec sh -c \"$2\"\n");
    List<String> lines =
        shown(
            """
            RemoteMath[host_, opt_] := "sh '%s/login' " <> host
            $AddCoreOptions = {"--seats", "echo 1 9", "--remote-java", "%s"}
            $FindCores = "echo far 4"
            $SublicenseFactor = 0
            $MsgLevel = 0
            show[AddCore[3]]
            $MsgLevel = 1
            show[RemoveCore["far"[1]]]
            """
                .formatted(sandbox.work(), System.getProperty("java.home")));
    assertThat(lines).hasSize(3).startsWith("{\"far\"[1]}").endsWith("{\"far\"[1]}");
    assertThat(lines.get(1)).contains("removed 1 core on far");
    assertThat(sandbox.read("logins")).startsWith("far\n");
  }
}
