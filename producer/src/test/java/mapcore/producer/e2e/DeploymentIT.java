package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import mapcore.common.shell.Shell;
import mapcore.producer.rig.PrivateSshd;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;

/** The deployment files, as far as their tools can check them without running them. */
class DeploymentIT extends EndToEnd {
  @Test
  void composeAcceptsItsFileWithAPasswordAndRefusesItWithout() {
    assumeTrue(PrivateSshd.program("docker-compose").isPresent(), "needs docker-compose");
    String config =
        "docker-compose --env-file "
            + Shell.quote(sandbox.write("empty", "").toString())
            + " -f "
            + Shell.quote(Sandbox.PROJECT + "/docker-compose.yml")
            + " config";
    Sandbox.Ended without = sandbox.shell(config);
    assertThat(without.exit()).isNotZero();
    assertThat(without.err()).contains("MAPCORE_BROKER_PASSWORD");
    assertThat(sandbox.set("MAPCORE_BROKER_PASSWORD", "mine").shell(config).expect(0).out())
        .contains(
            "RABBITMQ_DEFAULT_PASS: mine",
            "MAPCORE_BROKER_PASSWORD: mine",
            "127.0.0.1",
            "service_healthy");
  }

  @Test
  void systemdAcceptsTheUnit() throws IOException {
    assumeTrue(PrivateSshd.program("systemd-analyze").isPresent(), "needs systemd-analyze");
    String unit = Files.readString(Sandbox.PROJECT.resolve("examples/mapcore-consumer.service"));
    sandbox.write(
        "mapcore-consumer.service",
        unit.replace("/opt/mapcore/bin/mapcore", Sandbox.LAUNCHER.toString()));
    assertThat(sandbox.shell("systemd-analyze verify ./mapcore-consumer.service").expect(0).err())
        .doesNotContain("mapcore-consumer");
  }
}
