package mapcore.producer.cli.cores;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import mapcore.common.value.Json;
import mapcore.producer.rig.Ports;
import mapcore.producer.rig.PrivateSshd;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;
import tools.jackson.databind.JsonNode;

class HostCommandsTest {
  @TempDir Path dir;

  private static String run(HostQuestion command, PrivateSshd sshd, String... arguments) {
    String[] all =
        Stream.concat(Stream.of("--ssh-config", sshd.config().toString()), Stream.of(arguments))
            .toArray(String[]::new);
    return CommandLine.populateCommand(command, all).answer(notice -> {});
  }

  @Test
  void setupcoresWritesAFileFromWhichFindcoresOffersTheFreeCores() throws IOException {
    try (PrivateSshd sshd = PrivateSshd.start(dir)) {
      String down = "gamma:" + Ports.reserve();
      assertThat(run(new SetupcoresCommand(), sshd, "alpha", down))
          .containsPattern("(?m)^alpha +[1-9]\\d*$")
          .doesNotContain("gamma");
      JsonNode machines =
          Json.mapper().readTree(run(new SetupcoresCommand(), sshd, "--json", "beta"));
      assertThat(machines.get(0).propertyNames()).containsExactly("host", "cores", "mhz", "model");

      String file =
          Files.writeString(dir.resolve("rc"), "alpha 4\n" + down + " 2\nbeta\n").toString();
      String uptime = "#!/bin/sh\necho 'load average: 1.75, 0.00, 0.00'";
      String ruptime =
          "#!/bin/sh\necho 'alpha up 1:00, 0 users, load 3.00, 0.00, 0.00'; echo 'gamma down 0:15'";
      for (Map.Entry<String, String> program :
          Map.of("uptime", uptime, "ruptime", ruptime).entrySet()) {
        assertThat(
                Files.writeString(sshd.home().resolve(program.getKey()), program.getValue())
                    .toFile()
                    .setExecutable(true))
            .isTrue();
      }
      String standIns = "--remote-setup=PATH=$HOME:$PATH";
      assertThat(run(new FindcoresCommand(), sshd, standIns, "-f", file)).isEqualTo("alpha\nalpha");
      assertThat(run(new FindcoresCommand(), sshd, standIns, "-f", file, "-h", "beta", "--json"))
          .isEqualTo(
              "[{\"host\":\"alpha\",\"cores\":4,\"load\":3.0,\"free\":1},{\"host\":\"beta\",\"cores\":1,\"load\":null,\"free\":1}]");
    }
  }
}
