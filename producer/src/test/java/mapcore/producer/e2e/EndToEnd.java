package mapcore.producer.e2e;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import mapcore.producer.rig.FarHost;
import mapcore.producer.rig.PrivateSshd;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A test of the packaged command line, in a sandbox of its own. */
abstract class EndToEnd {
  @TempDir Path directory;
  Sandbox sandbox;
  private PrivateSshd sshd;
  private PrivateSshd far;

  @BeforeEach
  void openSandbox() throws IOException {
    sandbox = new Sandbox(directory);
  }

  @AfterEach
  void closeSandbox() throws Exception {
    sandbox.close();
    if (sshd != null) {
      sshd.close();
    }
    if (far != null) {
      far.close();
    }
  }

  /** The test's sshd, started on first use, which is known as alpha, beta and gamma. */
  PrivateSshd sshd() {
    try {
      if (sshd == null) {
        sshd = PrivateSshd.start(Files.createDirectory(sandbox.root().resolve("sshd")));
      }
      return sshd;
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  /** The options that reach that sshd. */
  List<String> viaSsh() {
    return List.of("--ssh-config", sshd().config().toString());
  }

  /** The test's {@link FarHost}, started on first use. */
  PrivateSshd far() {
    try {
      if (far == null) {
        far = FarHost.start(sandbox);
      }
      return far;
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  /** The options for so many cores on that host. */
  List<String> onFar(int cores) {
    return List.of("--ssh-config", far().config().toString(), "-S", cores + "/far");
  }

  /** The numbers from 1 to {@code last}, each mapped, as lines of output. */
  static List<String> serial(int last, java.util.function.IntFunction<Object> function) {
    return IntStream.rangeClosed(1, last).mapToObj(function).map(String::valueOf).toList();
  }
}
