package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import mapcore.common.shell.Shell;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The default engine, and the seats that its kernels take. */
class WolframLicenceIT extends EndToEnd {
  /** A copy that wins takes another core's result, and makes that core start a new kernel. */
  private static final List<String> NO_COPIES = List.of("--duplicate", "off");

  @Test
  void theCallGoesOnWithTwoWhenTheThirdKernelWaitsAtALicencePrompt() throws IOException {
    WolframStandIn.instant(
        sandbox,
        "mkdir seat1 2>/dev/null || mkdir seat2 2>/dev/null || { printf 'Activation key:'; read -r key; }",
        "for i in $(seq 1200); do [ -e go ] && break; sleep 0.1; done",
        "");
    Sandbox.Running run =
        sandbox.start(
            "run", NO_COPIES, "--wolfram", "f", "--start-timeout", "3s", "--range", "1:6", "-j", 3);
    run.awaitErr("did not start within");
    sandbox.write("go", "");
    Sandbox.Ended ended = run.end().expect(0);
    assertThat(ended.err()).contains("Activation key:");
    assertThat(ended.lines()).hasSize(6);
    assertThat(Set.copyOf(ended.lines())).hasSize(2);
  }

  @Test
  @Tag("slow")
  void aMissingKernelIsReportedAndNoOtherEngineStandsIn() {
    sandbox.set("PATH", "/usr/bin:/bin");
    Sandbox.Ended run = sandbox.mapcore("run", "--wolfram", "Sin", "-j", 1, ":::", 1).expect(3);
    assertThat(run.err())
        .contains("no wolfram, math, WolframKernel or MathKernel", "--wolfram-engine symja");
    assertThat(run.out()).isEmpty();
  }

  @Test
  @Tag("slow")
  void freeCoresTakeTheSeatsThatTheKernelCounts() throws IOException {
    Path kernel = WolframStandIn.symja(sandbox);
    Sandbox.Ended run =
        sandbox
            .mapcore(
                "run",
                viaSsh(),
                NO_COPIES,
                "--wolfram-exe",
                kernel,
                "--wolfram",
                "#^2 &",
                "--range",
                "1:3",
                "--cores",
                5,
                "--findcores",
                "echo alpha 8")
            .expect(0);
    assertThat(run.lines()).containsExactly("1", "4", "9");
    assertThat(run.err())
        .contains("taking 3 of 8 free core(s), with 2 seat(s) and 1 sub-seat(s) free");
    assertThat(sandbox.read("starts").lines().map(line -> line.replaceFirst(" -script .*", "")))
        .containsExactlyInAnyOrder("-noprompt", "-noprompt", "-noprompt", "-subkernel -noprompt");
  }

  @Test
  @Tag("slow")
  void aCoreThatServesTwoCallsInTurnHoldsOneSeat() throws IOException {
    WolframStandIn.instant(
        sandbox,
        "mkdir seat || echo twice >>overdrawn; echo $MAPCORE_CALL_ID >>turns; turns=$(uniq turns | wc -l)",
        "[ $turns -ge 3 ] || sleep 0.2",
        "sleep 0.3; rmdir seat");
    sandbox.mapcore("cores", "add", "1/:").expect(0);
    List<Sandbox.Running> runs =
        Stream.of("f", "g")
            .map(f -> sandbox.start("run", "--wolfram", f, "--range", "1:100"))
            .toList();
    runs.forEach(run -> assertThat(run.end().expect(0).lines()).hasSize(100));
    assertThat(sandbox.read("turns").lines().count()).isGreaterThanOrEqualTo(3);
    assertThat(sandbox.read("overdrawn")).isEmpty();
  }

  @Test
  @Tag("slow")
  void subkernelAndTheSublicenseFactorDecideWhichCoresStartSubkernels() throws IOException {
    WolframStandIn.instant(
        sandbox,
        "echo $MAPCORE_CORE_ID $1 >>starts",
        "for i in $(seq 1200); do [ $(wc -l <starts) -ge 4 ] && break; sleep 0.1; done",
        "");
    sandbox.mapcore("cores", "add", ":").expect(0);
    sandbox.mapcore("cores", "add", "--subkernel", ":").expect(0);
    sandbox
        .mapcore(
            List.of("cores", "add", 2, "--findcores", "echo alpha 8", "--seats", "echo 9 9"),
            List.of("--sublicense-factor", 1),
            viaSsh())
        .expect(0);
    String kernel = Shell.quote(sandbox.work() + "/the kernel/wolfram");
    sandbox
        .mapcore("run", NO_COPIES, "--wolfram", "f", "--wolfram-exe", kernel, "--range", "1:8")
        .expect(0);
    List<String> starts = sandbox.read("starts").lines().sorted().toList();
    assertThat(starts).hasSize(4).startsWith("1 -noprompt", "2 -subkernel");
    assertThat(starts.subList(2, 4)).filteredOn(line -> line.endsWith("-subkernel")).hasSize(1);
  }
}
