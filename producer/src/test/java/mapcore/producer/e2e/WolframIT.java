package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Wolfram Language functions from the command line, evaluated by Symja. */
class WolframIT extends EndToEnd {
  private static final List<String> SYMJA = List.of("run", "--wolfram-engine", "symja");

  @Test
  void factorsEqualThoseOfTheSerialMap() throws IOException {
    WolframStandIn.symja(sandbox);
    sandbox
        .mapcore(
            SYMJA, "--wolfram", "Factor[x^# - 1] &", "--range", "1:200", "-j", 2, "-o", "factors.m")
        .expect(0);
    assertThat(sandbox.read("starts")).as("starts of the other engine").isEmpty();
    assertThat(sandbox.read("factors.m")).startsWith("{-1 + x,\n (-1 + x)*(1 + x),\n");
    sandbox.write("serial.m", "Print[Get[\"factors.m\"] === Map[Factor[x^# - 1] &, Range[200]]]");
    assertThat(sandbox.shell("wolfram -script serial.m").expect(0).out()).isEqualTo("True\n");
  }

  @Test
  void valuesSurviveExactlyAndOnlyTheFaultyPointsFail() {
    List<String> exact =
        List.of(
            "0.30000000000000004",
            "1.5*^-20",
            "-2/3",
            "123456789012345678901234567890",
            "\"say \\\"hi\\\" \\\\ \\n \\:00e9 \\|01f600\"",
            "{1, {2., x}, <|\"a\" -> 1/2|>, True, Null}",
            "3.14159265358979323846264338328`30",
            "-1.25`20*^-7",
            "{Pi, -0., 1.7976931348623157*^308}",
            "g[\"a\\\"b\"]");
    sandbox.write(
        "points.m",
        "{" + String.join(",\n", exact) + ", \"abort\", \"throw\", \"fail\", 1 +* 2, \"context\"}");
    sandbox.write(
        "lib/model.m",
        """
        f["abort"] := Abort[]
        f["throw"] := Throw[1, tag]
        f["fail"] := $Failed
        f["context"] := {$CoreID, StringQ[$CallID], $ListPositions, Length[$ListSeeds], offset}
        f[x_] := (Print["ok 666"]; x)
        """);
    Sandbox.Ended run =
        sandbox
            .mapcore(
                SYMJA,
                "--load",
                "lib/model.m",
                "--init",
                "offset = 7",
                "--wolfram",
                "f",
                "-i",
                "points.m",
                "-j",
                1,
                "--format",
                "wolfram")
            .expect(1);
    assertThat(run.out())
        .isEqualTo(
            "{"
                + String.join(",\n ", exact)
                + ",\n $Failed".repeat(4)
                + ",\n {1, True, {15}, 1, 7}}\n");

    List<JsonNode> rows = sandbox.mapcore("results", "last", "--format", "jsonl").json();
    assertThat(rows.get(0).get("result").doubleValue()).isEqualTo(0.1 + 0.2);
    assertThat(rows.get(0).get("log").asString()).isEqualTo("ok 666\n");
    assertThat(rows.get(2).get("result").toString()).isEqualTo("{\"$wolfram\":\"-2/3\"}");
    assertThat(rows.subList(10, 14).stream().map(row -> row.get("error").asString()))
        .containsExactly(
            "the evaluation was aborted",
            "a Throw was not caught",
            "the function returned $Failed",
            "the point is not one Wolfram Language expression");
    assertThat(sandbox.mapcore("results", "last").lines())
        .startsWith("0.30000000000000004", "1.5e-20", "-2/3")
        .contains(exact.get(5));
  }

  @Test
  void aMessageThatEarlierPointsGaveIsStillInTheLog() throws IOException {
    WolframStandIn.symja(sandbox);
    Sandbox.Ended run =
        sandbox
            .mapcore(
                "run",
                "--wolfram",
                "(repeated[]; #) &",
                "--init",
                "repeated[] := StandIn`give[\"again\"]",
                "--range",
                "1:5",
                "-j",
                1,
                "--format",
                "jsonl")
            .expect(0);
    assertThat(run.json())
        .extracting(row -> row.path("log").asString(""))
        .hasSize(5)
        .containsOnly("again\n");
  }

  @Test
  void aMisspeltNameIsRefused() {
    sandbox.write("model.m", "sigma[x_] := x^2");
    assertThat(
            sandbox
                .mapcore(SYMJA, "--load", "model.m", "--wolfram", "sigmaa", "-j", 1, ":::", 1)
                .expect(2)
                .err())
        .contains("sigmaa has no definition");
  }

  @Test
  @Tag("slow")
  void anUnevaluatedCallIsNeverASilentSuccess() {
    sandbox.write("model.m", "sigma[x_Integer, y_] := x/y");
    Sandbox.Ended inside =
        sandbox
            .mapcore(SYMJA, "--load", "model.m", "--wolfram", "sigmaa[#, 2] &", "-j", 1, ":::", 1)
            .expect(0);
    assertThat(inside.err()).contains("sigmaa has no definition");

    sandbox.write("points.m", "{{1, 2}, <|\"x\" -> 4, \"y\" -> 2|>, {0.5, 2}}");
    Sandbox.Ended unmatched =
        sandbox
            .mapcore(
                SYMJA,
                "--load",
                "model.m",
                "--wolfram",
                "sigma",
                "--spread",
                "-i",
                "points.m",
                "-j",
                1)
            .expect(1);
    assertThat(unmatched.lines()).containsExactly("1/2", "2", "");
    assertThat(unmatched.err()).contains("no definition matches sigma[0.5,2]");
    assertThat(sandbox.mapcore("results", "last", "--format", "csv").lines().get(0))
        .endsWith(",result,status")
        .doesNotContain("$wolfram");
  }

  @Test
  @Tag("slow")
  void aSyntaxErrorInALoadedFileStopsTheRun() {
    sandbox.write("model.m", "sigma[x_] := x\ntau[x_] := (x");
    assertThat(
            sandbox
                .mapcore(SYMJA, "--load", "model.m", "--wolfram", "sigma", "-j", 1, ":::", 1)
                .expect(2)
                .err())
        .contains("syntax error", "tau[x_]");
  }

  @Test
  @Tag("slow")
  void symjaIsShippedToAHostAndTextPointsStayStrings() {
    Sandbox.Ended run =
        sandbox
            .mapcore(
                SYMJA,
                viaSsh(),
                "-S",
                "1/alpha",
                "--per-patch",
                "--wolfram",
                "Transpose[{#, $ListPositions}] &",
                ":::",
                "1+1",
                "Exit[]")
            .expect(0);
    assertThat(run.lines()).containsExactly("{\"1+1\", 1}", "{\"Exit[]\", 2}");
  }

  @Test
  void anyFunctionReadsAndWritesWolframLists() {
    sandbox.write("points.m", "{1/2, 3, \"a\\\"b\"}");
    Sandbox.Ended run =
        sandbox
            .mapcore(
                "run",
                "-j",
                1,
                "-i",
                "points.m",
                "--format",
                "wolfram",
                "[ {} != 3 ] && printf %s {}")
            .expect(1);
    assertThat(run.out()).isEqualTo("{\"1/2\",\n $Failed,\n \"a\\\"b\"}\n");
  }

  @Test
  void symjaIsInNeitherTheConsumersJarNorTheLibrarysClassPath() throws IOException {
    try (java.util.jar.JarFile consumer =
        new java.util.jar.JarFile(WolframStandIn.DIST.resolve("lib/consumer.jar").toFile())) {
      assertThat(consumer.stream().map(Object::toString))
          .isNotEmpty()
          .noneMatch(name -> name.startsWith("org/matheclipse"));
    }
    assertThat(WolframStandIn.DIST.resolve("lib").toFile().list())
        .noneMatch(name -> name.startsWith("matheclipse"));
    assertThat(
            Stream.of(WolframStandIn.DIST.resolve("lib/symja").toFile().list())
                .filter(name -> name.startsWith("matheclipse"))
                .map(name -> name.split("-")[1]))
        .as("the modules that are not under the GPL")
        .containsExactlyInAnyOrder("core", "parser", "external");
  }
}
