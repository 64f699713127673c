package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import mapcore.bench.WarmCalls;
import mapcore.common.shell.Shell;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;

/** The parts behind the benchmark's tables and its figure. No time is judged here. */
class BenchmarkIT extends EndToEnd {
  private static final String BENCH = Sandbox.PROJECT.resolve("bench").toString();

  @Test
  void theIdealTimesAreThoseOfThePapersFormula() {
    String print =
        "from workloads import *; print(*['%.2f' % w.ideal() for w in PAPER.values()], '%.2f' % IRREGULAR['jump_up'].best_in_order())";
    sandbox.set("PYTHONPATH", BENCH);
    assertThat(sandbox.startProgram(List.of("python3", "-Bc", print)).end().expect(0).lines())
        .containsExactly("4.00 8.53 8.53 4.17 5.40");
  }

  @Test
  void theDriverChecksAndTimesCallsWithTimedAndWithFixedPatches() {
    sandbox.write(
        "calls", BENCH + "/workloads.py:even\t20\t0\n" + BENCH + "/workloads.py:uneven\t20\t5\n");
    String driver =
        "%s -XX:TieredStopAtLevel=1 -cp %s %s - - 2/: < calls"
            .formatted(
                Shell.quote(System.getProperty("java.home") + "/bin/java"),
                Shell.quote(System.getProperty("java.class.path")),
                WarmCalls.class.getName());
    // Two cores cannot sleep 20 times 10 ms in less than 0.1 s.
    assertThat(sandbox.shell(driver).expect(0).lines())
        .hasSize(2)
        .allSatisfy(line -> assertThat(Double.parseDouble(line.split(" ")[1])).isGreaterThan(0.1));
  }
}
