package mapcore.producer.launch;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import mapcore.common.Threads;

/** Keeps the end of what a process prints, to explain its death. Thread-safe. */
final class LastWords extends OutputStream {
  private static final int KEPT_BYTES = 2000;

  /** A grandchild may keep the stream open after the process has ended. */
  private static final long DRAIN_MILLIS = 300;

  private final Deque<Byte> kept = new ArrayDeque<>();
  private final Thread reader;

  /** Drains {@code stderr} from a thread of its own, and hands on each line. */
  LastWords(InputStream stderr, Consumer<String> lines) {
    reader =
        Threads.start(
            "stderr",
            () -> {
              try (BufferedReader in = new BufferedReader(new InputStreamReader(stderr, UTF_8))) {
                for (String line = in.readLine(); line != null; line = in.readLine()) {
                  write((line + "\n").getBytes(UTF_8));
                  lines.accept(line);
                }
              } catch (IOException e) {
                // The process is gone, and what it said so far is kept.
              }
            });
  }

  @Override
  public synchronized void write(int b) {
    kept.add((byte) b);
    if (kept.size() > KEPT_BYTES) {
      kept.remove();
    }
  }

  /** The last lines, on one line. */
  String text() {
    Threads.join(reader, DRAIN_MILLIS);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    synchronized (this) {
      kept.forEach(bytes::write);
    }
    List<String> lines =
        bytes.toString(UTF_8).lines().map(String::strip).filter(line -> !line.isEmpty()).toList();
    return String.join("; ", lines.subList(Math.max(0, lines.size() - 3), lines.size()));
  }
}
