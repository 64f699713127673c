package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Values arrive as they left, and commands and functions see what they should. */
class ValuesIT extends EndToEnd {
  @Test
  void hostileAndNonUtf8ValuesReachACommandByteForByteInAnyLocale() {
    sandbox.set("LC_ALL", "C");
    sandbox.write(
        "run.sh",
        """
        set -- "it's" 'a#b' '$HOME' 'x&y' 'a  b' '*' -n '{}' '$(touch x)' 'é∑😀' "$(printf 'caf\\351')"
        printf '%s\\n' "$@" > expected
        mapcore run -- 'test "$LC_ALL" = C && printf "%s\\n" {}' ::: "$@" > got && cmp expected got
        """);
    sandbox.shell("sh run.sh").expect(0);
    assertThat(sandbox.work().resolve("x")).doesNotExist();
  }

  @Test
  void aCommandSeesAnEmptyStdinAndItsContextAndItsRawOutputIsKept() {
    Sandbox.Ended ended =
        sandbox
            .shell(
                """
        printf 'a\\nb\\nc\\n' | mapcore run -j 1 --init 'greet() { printf "%s:" "$1"; }' \\
          'cat; greet {}; echo note-{} >&2; printf "\\0\\377%s %s %s\\n" $MAPCORE_POSITION $MAPCORE_CORE_ID ${#MAPCORE_CALL_ID}'
        """)
            .expect(0);
    assertThat(new String(ended.bytes(), java.nio.charset.StandardCharsets.ISO_8859_1))
        .isEqualTo("a:\0ÿ1 1 16\nb:\0ÿ2 1 16\nc:\0ÿ3 1 16\n");
    assertThat(ended.err()).contains("note-a\n", "note-c\n");
    assertThat(sandbox.mapcore("results", "last").expect(0).bytes()).isEqualTo(ended.bytes());
  }

  @Test
  void pythonValuesBecomePlainOnesAndOnlyAnImpossibleOneFails() {
    sandbox.write(
        "f.py",
        """
        import dataclasses, math, sys
        @dataclasses.dataclass
        class Fit:
            chi2: float
        VALUES = [(1, 2.5), 1 - 2j, object(), math.nan, [math.inf, {"a": -math.inf}], -0.0, None, 10**5000 // 10**4970,
                  "é\\"😀", "two\\nlines", Fit(0.1 + 0.2), "NaN"]
        def f(i):
            print("ok 99 said", i)
            sys.stdout.write("end\\n")
            return VALUES[i]
        """);
    Sandbox.Ended ended = sandbox.mapcore("run", "--python", "f.py:f", "--range", "0:11").expect(1);
    assertThat(ended.lines())
        .containsExactly(
            "[1,2.5]",
            "{\"re\":1.0,\"im\":-2.0}",
            "",
            "NaN",
            "[Infinity,{\"a\":-Infinity}]",
            "-0.0",
            "null",
            "1" + "0".repeat(30),
            "é\"😀",
            "\"two\\nlines\"",
            "{\"chi2\":0.30000000000000004}",
            "NaN");
    assertThat(ended.err())
        .contains(
            "point 3 (2) failed", "type object", "1 of 12 points failed", "mapcore resubmit ");
    Sandbox.Ended stored = sandbox.mapcore("results", "last", "--format", "jsonl").expect(0);
    assertThat(stored.lines().subList(3, 7))
        .extracting(line -> line.replaceAll(".*\"status\":\"ok\",\"result\":(.*),\"log\".*", "$1"))
        .containsExactly("\"NaN\"", "[\"Infinity\",{\"a\":\"-Infinity\"}]", "-0.0", "null");
    assertThat(stored.json())
        .allSatisfy(
            row ->
                assertThat(row.get("log").asString())
                    .isEqualTo("ok 99 said " + row.get("point") + "\nend\n"));
  }

  @Test
  void numpyValuesBecomePlainOnesAndItsThreadsDefaultToOneUnlessTheUserSaysOtherwise() {
    Assumptions.assumeTrue(sandbox.shell("python3 -c 'import numpy'").exit() == 0, "needs numpy");
    sandbox.write(
        "f.py",
        """
        import os, numpy as np
        def f(x):
            return [np.float64(0.1), np.int8(x), np.bool_(True), np.eye(2)[0], np.array([1j]), os.environ["OMP_NUM_THREADS"], os.environ["MKL_NUM_THREADS"]]
        """);
    assertThat(
            sandbox
                .set("MKL_NUM_THREADS", "3")
                .mapcore("run", "-j", 1, "--python", "f.py:f", ":::", 7)
                .expect(0)
                .lines())
        .containsExactly("[0.1,7,true,[1.0,0.0],[{\"re\":0.0,\"im\":1.0}],\"1\",\"3\"]");
  }

  @Test
  void drawsDifferAndAPointsSeedDependsOnTheRunsSeedAlone() {
    sandbox.write(
        "f.py",
        "import mapcore, random\ndef f(x):\n    return [random.random(), mapcore.seed, mapcore.position]\n");
    List<JsonNode> rows =
        sandbox
            .mapcore("run", "-j", 4, "--seed", 5, "--python", "f.py:f", "--range", "1:8")
            .expect(0)
            .json();
    assertThat(rows).extracting(row -> row.get(0)).doesNotHaveDuplicates();
    assertThat(rows).extracting(row -> row.get(2).toString()).isEqualTo(serial(8, x -> x));
    List<String> seeds =
        sandbox
            .mapcore(
                "run",
                viaSsh(),
                "-S",
                "1/alpha",
                "--seed",
                5,
                "--range",
                "1:8",
                "echo $MAPCORE_SEED # {}")
            .expect(0)
            .lines();
    assertThat(rows)
        .extracting(row -> row.get(1).toString())
        .doesNotHaveDuplicates()
        .isEqualTo(seeds);
  }

  @Test
  void localModulesAreShippedAndAWholePatchFailsOnlyAtThePointAtFault() throws IOException {
    sandbox.write("lib/__init__.py", "");
    sandbox.write(
        "lib/scale.py", "from .base import (ONE,\n  TWO)\ndef scale(x): return x * TWO\n");
    sandbox.write("lib/base.py", "ONE, TWO = 1, 2\n");
    sandbox.write(
        "f.py",
        """
        import mapcore
        from lib import scale
        def f(points):
            assert list(mapcore.positions) == points
            return [scale.scale(x) + OFFSET + 0 // (x - 6) for x in points]
        """);
    // The launcher deletes the sources before the consumer starts, so only shipped copies can be
    // imported.
    Path launcher = sandbox.write("launch.sh", "rm -r f.py lib; exec sh -c \"$2\"\n");
    Sandbox.Ended ended =
        sandbox
            .mapcore(
                "run",
                "--launcher",
                "sh " + launcher + " {host}",
                "--remote-java",
                System.getProperty("java.home"),
                "-S",
                "2/far",
                "--per-patch",
                "--patch-size",
                4,
                "--fixed-patches",
                "--init",
                "OFFSET = 100",
                "--python",
                "f.py:f",
                "--range",
                "1:12")
            .expect(1);
    assertThat(ended.lines()).isEqualTo(serial(12, x -> x == 6 ? "" : 2 * x + 100));
    assertThat(ended.err()).contains("ZeroDivisionError", "0 // (x - 6)");
  }

  @Test
  void slipsAreRefusedBeforeAnythingIsEvaluatedOrKept() {
    assertThat(sandbox.mapcore("run", "--grid", "mass=1,2", "touch {mas}").expect(2).err())
        .contains("write {mass}");
    assertThat(sandbox.mapcore("run", "touch", ":::", "a", "-j", 2).expect(2).err())
        .contains("-j stands after :::");
    assertThat(sandbox.mapcore("run", "--range", "1:5:-1", "touch").expect(2).err())
        .contains("step");
    assertThat(sandbox.mapcore("run", "--python", "missing.py:f", ":::", 1).expect(2).err())
        .contains("missing.py: no such file");
    assertThat(sandbox.work()).isEmptyDirectory();
    assertThat(sandbox.mapcore("runs", "--json").expect(0).out()).isEqualTo("[]\n");
    sandbox.assertNothingLeft(Duration.ofSeconds(5));
  }

  @Test
  void emptyInputSucceedsWithEmptyOutput() {
    assertThat(sandbox.mapcore("run", "echo").expect(0).out()).isEmpty();
  }
}
