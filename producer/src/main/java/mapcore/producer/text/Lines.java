package mapcore.producer.text;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.charset.Charset;
import mapcore.common.Fault;
import mapcore.common.Limits;
import org.jspecify.annotations.Nullable;

/** Splits text at LF, CRLF or CR, or else at NUL. A line is returned as soon as it has ended. */
public final class Lines implements AutoCloseable {
  private static final int BUFFER = 1 << 14;

  /** A stream may never end its line, so no more than this is skipped. */
  private static final long LONGEST_SKIP_BYTES = 16L * Limits.VALUE_BYTES;

  private final String name;
  private final Reader reader;
  private final char end;
  private final char otherEnd;
  private final char[] buffer = new char[BUFFER];
  private int at;
  private int filled;
  private boolean afterReturn;
  private long number;
  private long skippedBytes;

  Lines(String name, Reader reader, Content content) {
    this.name = name;
    this.reader = reader;
    end = content == Content.NUL_SEPARATED ? '\0' : '\n';
    otherEnd = content == Content.NUL_SEPARATED ? '\0' : '\r';
  }

  /**
   * Lines as they arrive: in UTF-8, unless a byte-order mark or {@code encoding} says otherwise.
   */
  public static Lines arriving(
      String name, InputStream in, @Nullable Charset encoding, Content content) {
    return new Lines(name, new Decoder(name, in, encoding, content), content);
  }

  /** The lines of text that is decoded already. */
  public static Lines of(String name, Reader text) {
    return new Lines(name, text, Content.TEXT);
  }

  /** The next line without its end, or null after the last. */
  public @Nullable String next() {
    return read(0);
  }

  /** As {@link #next}, but a line too long for a point is skipped, and given as empty. */
  public @Nullable String nextOrSkip() {
    return read(LONGEST_SKIP_BYTES);
  }

  /** The size of the last line if it was skipped, else 0. */
  public long skippedBytes() {
    return skippedBytes;
  }

  /** The bytes that a text has in UTF-8. */
  public static long utf8Length(CharSequence text) {
    long bytes = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      bytes += c < 0x80 ? 1 : c < 0x800 || Character.isSurrogate(c) ? 2 : 3;
    }
    return bytes;
  }

  private @Nullable String read(long mostSkipped) {
    skippedBytes = 0;
    StringBuilder begun = null;
    while (at < filled || fill()) {
      if (afterReturn) {
        afterReturn = false;
        at += buffer[at] == '\n' ? 1 : 0;
        continue;
      }
      int from = at;
      while (at < filled && buffer[at] != end && buffer[at] != otherEnd) {
        at++;
      }
      String piece = new String(buffer, from, at - from);
      if (begun != null
          && (skippedBytes > 0 || begun.length() + piece.length() > Limits.VALUE_BYTES)) {
        skippedBytes += utf8Length(begun) + utf8Length(piece);
        begun = new StringBuilder();
        piece = "";
      }
      if (skippedBytes > mostSkipped) {
        throw Fault.badInput(
            Limits.tooLarge(name + ", line " + (number + 1) + ": its start alone", skippedBytes));
      }
      if (at < filled) {
        afterReturn = buffer[at++] == '\r';
        number++;
        return begun == null ? piece : begun.append(piece).toString();
      }
      begun = begun == null ? new StringBuilder(piece) : begun.append(piece);
    }
    if (begun == null) {
      return null;
    }
    number++;
    return begun.toString();
  }

  /** The number of the line that was returned last, from 1. */
  public long number() {
    return number;
  }

  @Override
  public void close() {
    try {
      reader.close();
    } catch (IOException e) {
      throw Fault.badInput(name, e);
    }
  }

  private boolean fill() {
    try {
      at = 0;
      filled = reader.read(buffer);
      return filled > 0;
    } catch (IOException e) {
      throw Fault.badInput(name, e);
    }
  }
}
