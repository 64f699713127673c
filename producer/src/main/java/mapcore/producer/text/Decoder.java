package mapcore.producer.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.util.Arrays;
import mapcore.common.Fault;
import mapcore.common.value.RawText;
import org.jspecify.annotations.Nullable;

/**
 * Decodes text as it arrives. Unlike the JDK's readers it says on which line and column a bad byte
 * is, or keeps that byte as {@link RawText} does. Byte-order marks are dropped at the start of any
 * line, since joining files leaves them there.
 */
final class Decoder extends Reader {
  private static final int BUFFER = 1 << 16;
  private static final char BYTE_ORDER_MARK = 0xFEFF;

  private final String name;
  private final InputStream in;
  private final Content content;
  private final @Nullable Charset given;
  private final ByteBuffer bytes = ByteBuffer.allocate(BUFFER).flip();
  private final CharBuffer chars = CharBuffer.allocate(BUFFER).flip();
  private @Nullable CharsetDecoder decoder;
  private boolean keepsBytes;
  private boolean ended;
  private long line = 1;
  private long column;
  private char previous;

  Decoder(String name, InputStream in, @Nullable Charset given, Content content) {
    this.name = name;
    this.in = in;
    this.given = given;
    this.content = content;
  }

  @Override
  public int read(char[] into, int offset, int length) throws IOException {
    while (!chars.hasRemaining()) {
      if (!decode()) {
        return -1;
      }
    }
    int count = Math.min(length, chars.remaining());
    chars.get(into, offset, count);
    return count;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  /** Waits for input only while there is nothing to hand out. False at the end. */
  private boolean decode() throws IOException {
    if (decoder == null) {
      decoder = start();
    }
    chars.clear();
    CoderResult result = decoder.decode(bytes, chars, ended);
    while (result.isError() && keepsBytes && chars.hasRemaining()) {
      chars.put(RawText.escape(bytes.get()));
      result = decoder.decode(bytes, chars, ended);
    }
    chars.flip();
    if (chars.hasRemaining()) {
      if (content != Content.NUL_SEPARATED) {
        follow();
      }
      return true;
    }
    if (result.isError()) {
      throw refusal(
          String.format(
              "the byte 0x%02X is not valid in %s; name the encoding with --encoding, or save the file as UTF-8",
              bytes.get(bytes.position()), decoder.charset()));
    }
    if (ended) {
      return false;
    }
    fill();
    return true;
  }

  private CharsetDecoder start() throws IOException {
    Charset charset = null;
    if (content != Content.NUL_SEPARATED) {
      do {
        fill();
      } while (!ended && (!bytes.hasRemaining() || Encodings.undecided(head())));
      charset = Encodings.of(name, head(), given);
    }
    keepsBytes = charset == null && content != Content.TEXT;
    return requireNonNullElse(charset, UTF_8).newDecoder();
  }

  private byte[] head() {
    return Arrays.copyOf(bytes.array(), Math.min(bytes.limit(), Encodings.HEAD_BYTES));
  }

  private void fill() throws IOException {
    bytes.compact();
    int count = in.read(bytes.array(), bytes.position(), bytes.remaining());
    ended = count < 0;
    bytes.position(bytes.position() + Math.max(count, 0)).flip();
  }

  /** Moves line and column over the fresh characters, and drops byte-order marks from them. */
  private void follow() {
    char[] text = chars.array();
    int kept = 0;
    for (int i = 0; i < chars.limit(); i++) {
      char c = text[i];
      if (c == '\r' || c == '\n') {
        line += c == '\n' && previous == '\r' ? 0 : 1;
        column = 0;
      } else if (c == 0) {
        throw refusal(
            "a NUL byte is not text; pass -0 if NULs separate the points, or --encoding utf-16le if that is the encoding");
      } else if (c == BYTE_ORDER_MARK && column == 0) {
        continue;
      } else {
        column++;
      }
      previous = c;
      text[kept++] = c;
    }
    chars.limit(kept);
  }

  private Fault refusal(String cause) {
    return Fault.badInput(name + ", line " + line + ", column " + (column + 1) + ": " + cause);
  }
}
