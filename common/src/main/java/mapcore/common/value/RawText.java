package mapcore.common.value;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;

/**
 * Text that may not be UTF-8, such as a file's name. A stray byte b is held as the lone surrogate
 * U+DC00 + b, as Python's "surrogateescape" does, so that encoding gives the same bytes back.
 */
public final class RawText {
  private static final int ESCAPE = 0xDC00;

  private RawText() {}

  /** The character that holds a stray byte. */
  public static char escape(byte stray) {
    return (char) (ESCAPE + (stray & 0xFF));
  }

  /** Whether a code point holds one. An ASCII byte is never stray. */
  public static boolean isStrayByte(int codePoint) {
    return codePoint >= ESCAPE + 0x80 && codePoint <= ESCAPE + 0xFF;
  }

  public static String decode(byte[] bytes) {
    String plain = new String(bytes, UTF_8);
    if (plain.indexOf(0xFFFD) < 0) {
      return plain;
    }
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    while (decoder.decode(in, out, true).isError()) {
      out.put(escape(in.get()));
    }
    return out.flip().toString();
  }

  public static byte[] encode(String text) {
    ByteArrayOutputStream out = new ByteArrayOutputStream(text.length());
    int from = 0;
    for (int i = 0; i < text.length(); ) {
      int c = text.codePointAt(i);
      if (isStrayByte(c)) {
        out.writeBytes(text.substring(from, i).getBytes(UTF_8));
        out.write(c - ESCAPE);
        from = i + 1;
      }
      i += Character.charCount(c);
    }
    out.writeBytes(text.substring(from).getBytes(UTF_8));
    return out.toByteArray();
  }
}
