package mapcore.producer.ssh;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

@Isolated("changes user.home")
class ConfigFileTest {
  @Test
  void theUsersOwnFileIsReadUnlessAnotherIsNamed(@TempDir Path home) throws IOException {
    Files.createDirectory(home.resolve(".ssh"));
    Files.writeString(home.resolve(".ssh/config"), "Host alpha\n  Port 2201\n");
    Path other = Files.writeString(home.resolve("other"), "Host alpha\n  Port 2202\n");
    String real = System.setProperty("user.home", home.toString());
    try {
      assertThat(ConfigFile.read(null, Host.parse("alpha")).port()).isEqualTo(2201);
      assertThat(ConfigFile.read(other.toString(), Host.parse("alpha")).port()).isEqualTo(2202);
      assertThat(ConfigFile.read(null, Host.parse("alpha:2203")).port()).isEqualTo(2203);
    } finally {
      System.setProperty("user.home", real);
    }
  }
}
