package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import mapcore.common.shell.Shell;
import mapcore.producer.rig.Sandbox;
import mapcore.producer.rig.StoredRun;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Files that output must neither replace nor leave cut short in silence. */
class KeptFilesIT {
  @TempDir Path directory;

  @Test
  void neitherARunsOwnFileNorALogBehindStderrIsReplaced() throws IOException {
    try (Sandbox sandbox = new Sandbox(directory)) {
      Path file;
      try (StoredRun run = new StoredRun(sandbox.home(), null, false)) {
        file = run.ok("1", "42").store().file();
        run.store().calls().end(0, null);
      }
      assertThat(
              sandbox
                  .shell("mapcore resume last -o " + Shell.quote(file.toString()))
                  .expect(2)
                  .err())
          .contains("name another file");
      assertThat(
              sandbox
                  .shell("echo earlier >log; mapcore results last -o /dev/stderr 2>>log; cat log")
                  .expect(0)
                  .out())
          .isEqualTo("earlier\n42\n");
    }
  }

  @Test
  void aListOfHostsThatCannotBeWrittenIsAFailure() throws IOException {
    assumeTrue(Files.exists(Path.of("/dev/full")), "needs /dev/full");
    try (Sandbox sandbox = new Sandbox(directory)) {
      assertThat(
              sandbox
                  .shell("mapcore setupcores --launcher 'sh -c' alpha >/dev/full")
                  .expect(3)
                  .err())
          .contains("cannot write to stdout");
    }
  }
}
