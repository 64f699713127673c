package mapcore.consumer.kernel;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * A file that a driver maps into its memory and writes a batch's replies to, since a write to a
 * pipe costs more than a fast point. Unlike a buffer in the kernel, it can be read during a long
 * point and after a crash. It is full of zeros, which no reply contains, at the start of a batch.
 */
final class Spool {
  /** Holds the largest patch of numbers. Replies that do not fit go through the pipe. */
  private static final int BYTES = 256 << 10;

  private static final int READ_BYTES = 16 << 10;

  private final Path path;
  private final RandomAccessFile file;
  private byte[] seen = new byte[READ_BYTES];
  private int taken;
  private int complete;
  private int written;
  private boolean closed;

  /** The file as it was when its kernel died. */
  private byte[] last = new byte[0];

  Spool(Path path) throws IOException {
    this.path = path;
    file = new RandomAccessFile(path.toFile(), "rw");
    // Written out, because a full disk would kill a kernel that touched a hole.
    file.write(new byte[BYTES]);
  }

  Path path() {
    return path;
  }

  /** Whether a whole line has been read and not yet taken. */
  boolean isBuffered() {
    return taken < complete;
  }

  /** Whether a whole line has been written and not yet taken. */
  boolean isReady() throws IOException {
    if (!isBuffered()) {
      read();
    }
    return isBuffered();
  }

  /** The next line; only when one is ready. */
  byte[] next() {
    int from = taken;
    while (seen[taken] != '\n') {
      taken++;
    }
    return Arrays.copyOfRange(seen, from, taken++);
  }

  /** Makes room for the next batch. */
  synchronized void clear() throws IOException {
    if (written > 0 && !closed) {
      file.seek(0);
      file.write(new byte[written]);
    }
    taken = 0;
    complete = 0;
    written = 0;
  }

  /** Keeps the last replies of a dead kernel in memory. */
  synchronized void close() {
    try (file) {
      last = new byte[BYTES];
      file.seek(0);
      file.readFully(last);
    } catch (IOException e) {
      // Those points have no result, and are evaluated again.
    }
    closed = true;
  }

  /** Reads on to the first zero. */
  private synchronized void read() throws IOException {
    while (written < BYTES) {
      int end = Math.min(BYTES, written + READ_BYTES);
      seen = end > seen.length ? Arrays.copyOf(seen, BYTES) : seen;
      if (closed) {
        System.arraycopy(last, written, seen, written, end - written);
      } else {
        file.seek(written);
        file.readFully(seen, written, end - written);
      }
      for (; written < end && seen[written] != 0; written++) {
        complete = seen[written] == '\n' ? written + 1 : complete;
      }
      if (written < end) {
        return;
      }
    }
  }
}
