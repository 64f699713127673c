package mapcore.producer.launch;

import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import mapcore.common.Threads;
import mapcore.common.amqp.Dialer;
import mapcore.common.pipe.LaunchPipe;
import org.jspecify.annotations.Nullable;

/**
 * The launcher's end of a consumer's broker connections: it copies bytes between the launch pipe
 * and a socket.
 */
final class Relay implements AutoCloseable {
  private final LaunchPipe pipe;
  private final Dialer dialer;
  private volatile @Nullable Socket socket;
  private int number;

  Relay(LaunchPipe pipe, Dialer dialer) {
    this.pipe = pipe;
    this.dialer = dialer;
  }

  /** Acts on a frame from the consumer. Fails only if the pipe does. */
  void accept(LaunchPipe.Frame frame) throws IOException {
    Socket current = socket;
    if (frame.kind() == LaunchPipe.Kind.OPEN) {
      open(frame.number());
    } else if (frame.kind() == LaunchPipe.Kind.CLOSE && frame.number() == number) {
      close();
    } else if (frame.kind() == LaunchPipe.Kind.DATA
        && frame.number() == number
        && current != null) {
      try {
        current.getOutputStream().write(frame.payload());
      } catch (IOException e) {
        close();
      }
    }
  }

  private void open(int next) throws IOException {
    close();
    number = next;
    try {
      Socket opened = dialer.socket();
      socket = opened;
      Threads.start("relay", () -> copyToPipe(opened, next));
    } catch (IOException e) {
      pipe.send(LaunchPipe.Kind.CLOSE, next);
    }
  }

  private void copyToPipe(Socket from, int connection) {
    byte[] buffer = new byte[1 << 16];
    try {
      // Closing the socket frees a write that waits for a broker that has vanished.
      try (from) {
        InputStream in = from.getInputStream();
        for (int length = in.read(buffer); length >= 0; length = in.read(buffer)) {
          pipe.send(LaunchPipe.Kind.DATA, connection, buffer, 0, length);
        }
      } finally {
        pipe.send(LaunchPipe.Kind.CLOSE, connection);
      }
    } catch (IOException e) {
      // The consumer has been told, and reconnects; or it is gone, which its launch sees.
    }
  }

  @Override
  public void close() {
    Socket current = socket;
    socket = null;
    try {
      if (current != null) {
        current.close();
      }
    } catch (IOException e) {
      // It is closed either way.
    }
  }
}
