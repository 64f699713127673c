package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import mapcore.producer.rig.PrivateSshd;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class DoctorIT extends EndToEnd {
  private static Map<String, String> findings(Sandbox.Ended doctor) {
    Map<String, String> findings = new LinkedHashMap<>();
    for (JsonNode finding : doctor.json().get(0)) {
      findings.put(
          finding.get("subject").asString() + " " + finding.get("check").asString(),
          finding.get("status").asString() + ": " + finding.get("detail").asString());
    }
    return findings;
  }

  @Test
  void theHostsOfTheListAreCheckedUpToARealLaunch() {
    sandbox.write(".submitrc", "alpha 4\n");
    Map<String, String> findings =
        findings(sandbox.mapcore("doctor", viaSsh(), "--json").expect(0));
    assertThat(findings.keySet())
        .containsExactly(
            "localhost java",
            "localhost python",
            "localhost wolfram",
            "localhost state",
            "localhost cache",
            "localhost launch",
            "broker queue",
            "alpha login",
            "alpha java",
            "alpha python",
            "alpha wolfram",
            "alpha launch");
    assertThat(findings.get("alpha java"))
        .startsWith("ok: Java " + Runtime.version().feature() + " at /");
    assertThat(findings.get("alpha python")).startsWith("ok: Python 3.");
    assertThat(findings.get("alpha launch")).startsWith("ok");
    sandbox.assertNothingLeft(Duration.ofSeconds(15));
  }

  @Test
  void eachProblemComesWithItsMendAndHidesNoOther() throws IOException {
    int closed = PrivateSshd.freePort();
    sandbox.set("MAPCORE_HOME", sandbox.write("file", "") + "/state");
    Sandbox.Ended doctor =
        sandbox
            .mapcore(
                "doctor",
                viaSsh(),
                "--json",
                "--remote-java",
                "/no/java",
                "--broker",
                "amqp://me:hush@127.0.0.1:" + closed,
                "alpha",
                "beta:" + closed)
            .expect(3);
    Map<String, String> findings = findings(doctor);
    assertThat(findings.get("localhost state")).startsWith("failed").contains("set MAPCORE_HOME");
    assertThat(findings.get("localhost launch")).startsWith("ok");
    assertThat(findings.get("broker queue")).startsWith("failed").contains("that the broker runs");
    assertThat(findings.get("alpha java"))
        .startsWith("failed: /no/java not found")
        .contains("--remote-java");
    assertThat(findings.get("beta:" + closed + " login")).startsWith("failed").contains("refused");
    assertThat(doctor.err()).contains("4 checks failed");
    assertThat(doctor.out() + doctor.err()).doesNotContain("hush");
  }
}
