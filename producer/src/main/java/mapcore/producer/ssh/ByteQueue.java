package mapcore.producer.ssh;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;

/**
 * Bytes on their way from JSch's thread to a reader, who is woken at once. Closing discards them.
 */
final class ByteQueue extends InputStream {
  private final int capacity;
  private final boolean dropsOldest;
  private final Deque<ByteBuffer> chunks = new ArrayDeque<>();
  private int size;
  private boolean ended;

  /** When it is full, the queue either drops its oldest bytes or makes the writer wait. */
  ByteQueue(int capacity, boolean dropsOldest) {
    this.capacity = capacity;
    this.dropsOldest = dropsOldest;
  }

  /** The writing end, which calls {@code onClose} when it is closed. */
  OutputStream sink(Runnable onClose) {
    return new OutputStream() {
      @Override
      public void write(int b) throws IOException {
        put(new byte[] {(byte) b});
      }

      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        put(Arrays.copyOfRange(bytes, offset, offset + length));
      }

      @Override
      public void close() {
        onClose.run();
      }
    };
  }

  synchronized void put(byte[] bytes) throws InterruptedIOException {
    while (size >= capacity && !ended) {
      if (dropsOldest) {
        size -= chunks.remove().remaining();
      } else {
        await();
      }
    }
    if (!ended && bytes.length > 0) {
      chunks.add(ByteBuffer.wrap(bytes));
      size += bytes.length;
      notifyAll();
    }
  }

  /** Lets the reader see the end, after what is queued. */
  synchronized void end() {
    ended = true;
    notifyAll();
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public synchronized int read(byte[] bytes, int offset, int length) throws IOException {
    while (size == 0 && length > 0) {
      if (ended) {
        return -1;
      }
      await();
    }
    int total = Math.min(length, size);
    for (int done = 0; done < total; ) {
      ByteBuffer first = chunks.element();
      int part = Math.min(total - done, first.remaining());
      first.get(bytes, offset + done, part);
      done += part;
      if (!first.hasRemaining()) {
        chunks.remove();
      }
    }
    size -= total;
    notifyAll();
    return total;
  }

  @Override
  public synchronized int available() {
    return size;
  }

  @Override
  public synchronized void close() {
    chunks.clear();
    size = 0;
    end();
  }

  @SuppressWarnings("WaitNotInLoop") // Both callers loop.
  private void await() throws InterruptedIOException {
    try {
      wait();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }
}
