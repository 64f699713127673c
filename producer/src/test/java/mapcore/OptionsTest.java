package mapcore;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.reflect.Field;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class OptionsTest {
  @Test
  void aCopyHasEveryOption() throws IllegalAccessException {
    Options all =
        new Options()
            .localCores(1)
            .hosts("alpha")
            .fleet("lab")
            .broker("amqp://alpha")
            .brokerCa(Path.of("ca"))
            .home(Path.of("home"))
            .sshConfig(Path.of("config"))
            .launcher("ssh {host}")
            .remoteJava("java")
            .remoteSetup("true")
            .nice(2)
            .name("scan")
            .seed(3)
            .patchSize(4)
            .fixedPatches(true)
            .duplicate(false)
            .retries(5)
            .timeout(Duration.ofSeconds(6))
            .recycle(7)
            .maxWait(Duration.ofSeconds(8))
            .warm(false)
            .unordered(true)
            .shell("bash")
            .workdir("work")
            .file(Path.of("data"))
            .returnFile("out")
            .env("A=b");
    for (Field field : Options.class.getDeclaredFields()) {
      assertThat(field.get(new Options(all)))
          .as(field.getName())
          .isEqualTo(field.get(all))
          .isNotEqualTo(field.get(new Options()));
    }
  }

  @Test
  void aValueOutOfRangeIsRefusedWhereItIsSet() {
    assertThatThrownBy(() -> new Options().patchSize(0))
        .hasMessageStartingWith("patchSize 0: use 1 to ");
    assertThatThrownBy(() -> new Options().nice(20)).hasMessage("nice 20: use -20 to 19");
    assertThatThrownBy(() -> new Options().timeout(Duration.ofSeconds(-1)))
        .isInstanceOf(IllegalArgumentException.class);
  }
}
