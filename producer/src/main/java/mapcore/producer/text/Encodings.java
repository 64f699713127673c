package mapcore.producer.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.charset.Charset;
import java.util.HexFormat;
import java.util.Map;
import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;

/** What the first bytes of a file say about its encoding. */
public final class Encodings {
  /** Enough to tell UTF-16 by its zero bytes. */
  static final int HEAD_BYTES = 1024;

  /** Shorter input with no line end could as well be one-letter names from find -print0. */
  private static final int CONVINCING_BYTES = 16;

  /** The first bytes, in hex, of files that are mistaken for text, and what to do about each. */
  private static final Map<String, String> NOT_TEXT =
      Map.of(
          "504b0304", "a workbook or a zip archive; save the sheet as CSV",
          "d0cf11e0", "an Excel workbook; save the sheet as CSV",
          "1f8b08", "compressed; unpack it, or pipe it in from gzip -dc");

  private Encodings() {}

  /** The encoding that a user names. */
  public static Charset named(String name) {
    try {
      return Charset.forName(
          name.replaceFirst("(?i)^latin-", "latin").replaceFirst("(?i)-(sig|bom)$", ""));
    } catch (IllegalArgumentException e) {
      throw Fault.badInput(
          "--encoding "
              + name
              + ": unknown encoding; try utf-8, utf-16le, windows-1252 or iso-8859-2");
    }
  }

  /** The encoding that a byte-order mark declares, else {@code given}, else UTF-16 if evident. */
  static @Nullable Charset of(String subject, byte[] head, @Nullable Charset given) {
    String hex = HexFormat.of().formatHex(head, 0, Math.min(head.length, 4));
    NOT_TEXT.forEach(
        (start, what) -> {
          if (hex.startsWith(start)) {
            throw Fault.badInput(subject + ": this is not text but " + what);
          }
        });
    if (hex.equals("fffe0000") || hex.equals("0000feff")) {
      return Charset.forName(hex.startsWith("ff") ? "UTF-32LE" : "UTF-32BE");
    }
    if (hex.startsWith("fffe") || hex.startsWith("feff")) {
      return hex.startsWith("ff") ? UTF_16LE : UTF_16BE;
    }
    if (hex.startsWith("efbbbf")) {
      return UTF_8;
    }
    return given != null ? given : unmarkedUtf16(head);
  }

  /** Whether more bytes could complete a byte-order mark. A short first line never waits here. */
  static boolean undecided(byte[] head) {
    return head.length < 4
        && (head[0] == 0 || (head[0] & 0xFF) >= 0xEF)
        && head[head.length - 1] != '\n';
  }

  private static @Nullable Charset unmarkedUtf16(byte[] head) {
    int[] zeros = new int[2];
    for (int i = 0; i < head.length; i++) {
      zeros[i % 2] += head[i] == 0 ? 1 : 0;
    }
    boolean convincing =
        head.length >= CONVINCING_BYTES || new String(head, ISO_8859_1).contains("\n");
    // Most characters of a table are ASCII, whose high byte is zero; a low byte rarely is.
    int high = Math.max(zeros[0], zeros[1]);
    if (!convincing || high * 3 < head.length || Math.min(zeros[0], zeros[1]) * 10 > high) {
      return null;
    }
    return zeros[1] == high ? UTF_16LE : UTF_16BE;
  }
}
