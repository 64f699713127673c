package mapcore.producer.output;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import mapcore.common.Fault;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DestinationTest {
  @TempDir Path directory;

  private static Destination at(Path file) {
    return new Destination(file.toString(), OutputStream.nullOutputStream());
  }

  @Test
  void aFileKeepsItsOldContentUntilAllOfTheNewIsWritten() throws IOException {
    Path file = Files.writeString(directory.resolve("out"), "old");
    assertThatThrownBy(
            () ->
                at(file)
                    .write(
                        out -> {
                          out.write(new byte[1 << 20]);
                          assertThat(file).hasContent("old");
                          throw new IOException("No space left on device");
                        }))
        .isInstanceOf(Fault.class)
        .hasMessageContaining(file.toString());
    assertThat(file).hasContent("old");
    assertThat(directory.toFile().list()).containsExactly("out");
  }

  @Test
  void aLinkStaysALinkAndItsFileKeepsItsPermissions() throws IOException {
    Path file = Files.writeString(directory.resolve("out"), "old");
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-r-----"));
    Path link = Files.createSymbolicLink(directory.resolve("link"), file);
    at(link).write(out -> out.write('x'));
    assertThat(link).isSymbolicLink();
    assertThat(file).hasContent("x");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
        .isEqualTo("rw-r-----");
  }

  @Test
  void aLinkToAFileThatIsYetToComeStaysALink() throws IOException {
    Path link = Files.createSymbolicLink(directory.resolve("latest"), Path.of("new"));
    at(link).write(out -> out.write('x'));
    assertThat(link).isSymbolicLink();
    assertThat(directory.resolve("new")).hasContent("x");
    Path loop = Files.createSymbolicLink(directory.resolve("loop"), Path.of("loop"));
    assertThatThrownBy(() -> at(loop).check(List.of())).hasMessageContaining("symbolic links");
  }

  @Test
  void anInputIsRefusedUnderAnyOfItsNames() throws IOException {
    Path input = Files.writeString(directory.resolve("in.csv"), "1");
    for (Path name :
        List.of(
            directory.resolve("./in.csv"),
            Files.createSymbolicLink(directory.resolve("soft"), input),
            Files.createLink(directory.resolve("hard"), input))) {
      assertThatThrownBy(() -> at(name).check(List.of(input)))
          .hasMessageContaining("one of the run's inputs");
    }
  }

  @Test
  void aPlaceThatCannotTakeAFileIsRefusedBeforeAnyWork() {
    assertThatThrownBy(() -> at(directory).check(List.of())).hasMessageContaining("is a directory");
    assertThatThrownBy(() -> at(directory.resolve("missing/out")).check(List.of()))
        .isInstanceOf(Fault.class)
        .hasMessageContaining("missing/out");
    at(directory.resolve("out")).check(List.of());
    assertThat(directory).isEmptyDirectory();
  }
}
