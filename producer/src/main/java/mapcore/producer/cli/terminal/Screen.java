package mapcore.producer.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;

/**
 * Keeps results, messages and a progress bar apart where they share a terminal. The bar is the last
 * line; it is erased before anything else is written, and never drawn on an unfinished line.
 * Progress bar libraries own their line and know nothing of stdout, and they load JLine.
 * Thread-safe.
 */
public final class Screen {
  private static final String ERASE = "\r\033[K";

  /** Around the bar, so that it stays one line in a window that has just been made narrower. */
  public static final String NO_WRAP = "\033[?7l";

  public static final String WRAP = "\033[?7h";

  private final OutputStream out;
  private final PrintStream err;
  private final OutputStream results;
  private String bar = "";
  private boolean drawn;
  private boolean midLine;

  /** With {@code shared}, both streams go to a terminal. */
  Screen(OutputStream out, OutputStream err, boolean shared) {
    this.out = out;
    this.err = new PrintStream(err, false, UTF_8);
    // A slow reader of a pipe must not hold up messages, so only a terminal is written under the
    // lock.
    results = shared ? new WholeLines() : out;
  }

  /** Stdout. The end of an unfinished line may wait for a flush. */
  OutputStream results() {
    return results;
  }

  /** Writes whole lines to stderr. */
  synchronized void message(String lines) {
    err.print((drawn ? ERASE : midLine ? "\n" : "") + lines);
    drawn = false;
    midLine = false;
    draw();
  }

  /** Replaces the bar; with an empty text, removes it. */
  synchronized void bar(String text) {
    if (!text.equals(bar)) {
      bar = text;
      if (text.isEmpty()) {
        erase();
      }
      draw();
    }
  }

  private void draw() {
    if (!bar.isEmpty() && !midLine) {
      err.print(ERASE + NO_WRAP + bar + WRAP);
      drawn = true;
    }
    err.flush();
  }

  private void erase() {
    if (drawn) {
      err.print(ERASE);
      err.flush();
      drawn = false;
    }
  }

  private synchronized void show(byte[] bytes) throws IOException {
    erase();
    out.write(bytes);
    midLine = bytes[bytes.length - 1] != '\n';
    draw();
  }

  /** Holds an unfinished line back until a flush, so that no message lands inside a result. */
  private final class WholeLines extends OutputStream {
    private static final int LONGEST_LINE = 1 << 20;

    private final ByteArrayOutputStream held = new ByteArrayOutputStream();

    @Override
    public void write(int b) throws IOException {
      write(new byte[] {(byte) b}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int from, int length) throws IOException {
      int whole = length;
      while (whole > 0 && bytes[from + whole - 1] != '\n') {
        whole--;
      }
      held.write(bytes, from, whole);
      if (whole > 0 || held.size() > LONGEST_LINE) {
        flush();
      }
      held.write(bytes, from + whole, length - whole);
    }

    @Override
    public void flush() throws IOException {
      byte[] bytes = held.toByteArray();
      held.reset();
      if (bytes.length > 0) {
        show(bytes);
      }
    }
  }
}
