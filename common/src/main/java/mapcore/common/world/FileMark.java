package mapcore.common.world;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Enough of a file to tell it from another version.
 *
 * @param size -1 for a folder, a pipe or a device
 * @param checksum 0 unless it was asked for
 * @param fresh whether it was written during the call, by its host's own clock
 */
public record FileMark(long size, long modifiedMillis, long checksum, boolean fresh) {
  /** A larger file than is asked for is read in this many evenly spread pieces. */
  private static final int PIECES = 64;

  /** Of a file that is named by itself, this much is read: about 20 ms of a disk's time. */
  public static final int WHOLE_BYTES = 16 << 20;

  /** The file's mark, from up to {@code bytes} of its content; null if it cannot be read. */
  public static @Nullable FileMark of(Path file, int bytes) {
    try {
      BasicFileAttributes facts = Files.readAttributes(file, BasicFileAttributes.class);
      long modified = facts.lastModifiedTime().toMillis();
      if (!Files.isReadable(file)) {
        return null;
      }
      return facts.isRegularFile()
          ? new FileMark(
              facts.size(), modified, bytes == 0 ? 0 : checksum(file, facts.size(), bytes), false)
          : new FileMark(-1, modified, 0, false);
    } catch (IOException e) {
      return null;
    }
  }

  private static long checksum(Path file, long size, int bytes) throws IOException {
    CRC32C sum = new CRC32C();
    byte[] piece = new byte[(int) Math.min(size, bytes / PIECES)];
    try (RandomAccessFile in = new RandomAccessFile(file.toFile(), "r")) {
      for (long i = 0; i < PIECES && i * piece.length < size; i++) {
        in.seek(size <= bytes ? i * piece.length : (size - piece.length) * i / (PIECES - 1));
        sum.update(piece, 0, Math.max(0, in.read(piece)));
      }
    }
    return sum.getValue();
  }

  /** This mark, for a call that began at that time. */
  public FileMark since(long beganMillis) {
    return new FileMark(size, modifiedMillis, checksum, modifiedMillis > beganMillis);
  }

  public boolean hasContent() {
    return size >= 0;
  }

  /** Equal for equal content. */
  public String content() {
    return size + " bytes, CRC " + Long.toHexString(checksum);
  }
}
