package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;

/** What a command finds on a host that shares no folder with the master. */
class FarHostIT extends EndToEnd {
  @Test
  void theHostCannotReadTheMastersFolders() {
    sandbox.set("SECRET", sandbox.write("secret", "x").toString());
    sandbox.set("POM", Sandbox.PROJECT.resolve("pom.xml").toString());
    String look = "cat $SECRET $POM 2>/dev/null | wc -c #";

    assertThat(
            sandbox
                .mapcore("run", "-j", 1, "--env", "SECRET", "--env", "POM", look, ":::", 1)
                .expect(0)
                .out())
        .isNotEqualTo("0\n");
    assertThat(
            sandbox
                .mapcore("run", onFar(1), "--env", "SECRET", "--env", "POM", look, ":::", 1)
                .expect(0)
                .out())
        .isEqualTo("0\n");
  }
}
