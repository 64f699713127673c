package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.List;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;

/** What a Python module keeps from point to point, and so once for each kernel. */
class PythonStateIT extends EndToEnd {
  /** Each point has a kernel of its own. */
  private Sandbox.Ended run(String script, Object... options) {
    assumeTrue(sandbox.shell("python3 -c 'import numpy'").exit() == 0, "needs numpy");
    sandbox.write("scan.py", script);
    return sandbox
        .mapcore("run", "-q", "-j", 1, "--python", "scan.py:f", List.of(options), ":::", 1, 2)
        .expect(0);
  }

  private static final String CARRIES =
      """
      import itertools, random, numpy as np
      np.random.seed(0)
      random.seed(1)
      rng = np.random.default_rng(2)
      class Model:
          def __init__(self): self.noise = random.Random(3)
      model = Model()
      calls, guess, history, ids = 0, 1.0, [], itertools.count()
      def f(x, old=np.random.RandomState(4)):
          global calls, guess
          calls += 1
          guess = guess / 2 + x
          history.append(x)
          return [np.random.rand(), random.random(), rng.normal(), model.noise.random(), old.rand(), calls, len(history), next(ids)]
      """;

  @Test
  void drawsThatRepeatAndTalliesThatRestartGetACautionEach() {
    List<String> cautions =
        run(CARRIES + "OFFSET = np.random.default_rng().normal(size=3)\n", "--recycle", 1)
            .cautions();

    assertThat(
            cautions.stream()
                .map(text -> text.replaceAll("^points (draw from|change and read) |[, ].*", "")))
        .containsExactlyInAnyOrder(
            "numpy.random",
            "random",
            "scan.rng",
            "scan.model.noise",
            "scan.f.old",
            "scan.calls",
            "scan.guess",
            "scan.history",
            "scan.ids",
            "scan.OFFSET");
    assertThat(cautions)
        .filteredOn(text -> text.contains("draw from"))
        .allMatch(text -> text.contains("mapcore.seed"));
  }

  @Test
  void oneKernelIsASerialLoop() {
    assertThat(run(CARRIES).cautions()).isEmpty();
  }

  @Test
  void cachesStatisticsAndGeneratorsThatArePointsOwnRaiseNothing() {
    Sandbox.Ended run =
        run(
            """
        import random, mapcore, numpy as np
        from numpy.random import seed
        seed(0)
        DATA = np.random.rand(3)
        fixed, again = np.random.default_rng(1), np.random.RandomState(1)
        TABLE = fixed.normal(size=3)
        calls, total, squares, last = 0, 0, [0], -1
        def f(x):
            global calls, total, last
            calls += 1
            if calls % 100 == 0:
                print(calls)
            total = 0
            total += x
            while len(squares) <= x:
                squares.append(len(squares) ** 2)
            if x != last:
                last = x
            seed(mapcore.seed)
            again.seed(x)
            np.random.rand(), again.rand(), random.random()
            return [total, squares[x], last, hash("a")]
        def main():
            return calls
        """,
            "--recycle", 1);

    assertThat(run.cautions()).isEmpty();
    assertThat(run.json().get(0).get(3)).isEqualTo(run.json().get(1).get(3));
  }
}
