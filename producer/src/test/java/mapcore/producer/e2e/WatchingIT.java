package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import mapcore.producer.rig.Sandbox;
import mapcore.producer.rig.Tmux;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class WatchingIT extends EndToEnd {
  /** Point 3 waits for the file go, and point 2 fails. */
  private static final String GATED =
      "[ {} != 3 ] || for i in $(seq 1200); do [ -e go ] && break; sleep 0.1; done; [ {} != 2 ] && echo r{}";

  @Test
  void onATerminalTheBarComesAndGoesAndStatusFollowsTheRun() {
    sandbox.set("GATED", GATED).set("LANG", "C.UTF-8");
    try (Tmux run =
        new Tmux(sandbox, 120, "mapcore run -j 1 \"$GATED\" ::: 1 2 3 4; echo end $?; read -r _")) {
      List<String> during = run.await("50%  2/4  1 failed", "r1").lines().toList();
      assertThat(during.get(during.size() - 1)).matches("█+░+ 50%.* 1 core.*");
      Sandbox.Running json = sandbox.start("status", "--watch", "--json");
      Sandbox.until(
          () ->
              json.out()
                  .matches(
                      "(?s).*\"hosts\":\\[\\{\"host\":\"localhost\",\"cores\":1,\"points\":2,\"failed\":1,.*\"running\":\\[\\{\"position\":3,.*"));
      assertThat(sandbox.mapcore("status").expect(0).out())
          .containsPattern("localhost +1 +2 +1 ")
          .containsPattern("s +3 +localhost\\[1] +\"3\"");
      sandbox.write("go", "");
      List<String> after = run.await("end 1").lines().toList();
      assertThat(after.stream().filter(line -> !line.startsWith("mapcore: ")))
          .containsExactly("r1", "r3", "r4", "end 1");
      assertThat(after).noneMatch(line -> line.contains("█") || line.contains("/4"));
      List<JsonNode> frames = json.end().expect(0).json();
      assertThat(frames.get(frames.size() - 1).get("state").asString()).isEqualTo("failed");
    }
    sandbox.mapcore("report", "last", "-o", "run.html").expect(0);
    assertThat(sandbox.read("run.html")).contains("3 succeeded", "Failures by cause");
    assertThat(sandbox.mapcore("results", "--format", "csv").expect(0).lines())
        .containsExactly("point,result,status", "1,r1,ok", "2,,failed", "3,r3,ok", "4,r4,ok");
  }

  @Test
  void aDryRunShowsThePointsAndTheCoresAndLeavesNothing() {
    sandbox.write("points.csv", "name;mass\na b;1,5\nc;2\n");
    assertThat(
            sandbox
                .mapcore(
                    "run",
                    "--dry-run",
                    "-j",
                    "3",
                    "-S",
                    "2/alpha",
                    viaSsh(),
                    "-i",
                    "points.csv",
                    "-o",
                    "out.csv",
                    "touch {name}")
                .expect(0)
                .out())
        .contains(
            "points    2\n       1  touch 'a b'\n       2  touch c\n",
            "3 on localhost",
            "2 on alpha",
            "csv to ");
    sandbox.write("f.py", "def f(name, mass): pass\n");
    assertThat(
            sandbox
                .mapcore(
                    "submit", "--dry-run", "--python", "f.py:f", "--spread", "-i", "points.csv")
                .expect(0)
                .out())
        .contains("1  (name=\"a b\", mass=1.5)");
    assertThat(sshd().connections()).isEmpty();
    assertThat(sandbox.work().toFile().list()).containsExactlyInAnyOrder("points.csv", "f.py");
    assertThat(sandbox.home().resolve("runs")).doesNotExist();
  }

  @Test
  void aMistypedWordGetsASuggestion() {
    assertThat(sandbox.mapcore("reslts").expect(2).err()).contains("did you mean results?");
    assertThat(sandbox.mapcore("run", "--pyhton", "f.py:f").expect(2).err())
        .contains("did you mean --python?");
  }
}
