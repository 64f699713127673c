package mapcore.common.files;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.UUID;

/** Files that appear whole or not at all, even when many hosts write one at once. */
public final class AtomicFile {
  /** Creates and fills the file that is about to take the target's place. */
  public interface Filler {
    void fill(Path partial) throws IOException;
  }

  private AtomicFile() {}

  /** Replaces the target, unless {@code filler} fails. Nothing else is left either way. */
  public static void replace(Path target, Filler filler) throws IOException {
    Path partial = partial(target);
    try {
      filler.fill(partial);
      Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  /** Writes a file that only its owner can read. */
  public static void writePrivate(Path target, byte[] content) throws IOException {
    replace(
        target,
        partial ->
            Files.write(
                Files.createFile(
                    partial,
                    PosixFilePermissions.asFileAttribute(
                        PosixFilePermissions.fromString("rw-------"))),
                content));
  }

  /** Fails as {@link #replace} would if the target's directory takes no new file. */
  public static void checkDirectory(Path target) throws IOException {
    Files.delete(Files.createFile(partial(target)));
  }

  private static Path partial(Path target) {
    return target.resolveSibling(".mapcore-" + UUID.randomUUID());
  }
}
