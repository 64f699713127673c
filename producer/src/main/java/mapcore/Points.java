package mapcore;

import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import mapcore.common.Fault;
import mapcore.common.Limits;
import mapcore.producer.points.PointReader;
import mapcore.producer.run.Outcome;
import org.jspecify.annotations.Nullable;

/** The caller's points as a run reads them. A stream is read no faster than its results are. */
final class Points implements PointReader {
  /** Enough to keep a thousand cores busy, or a few with points of microseconds. */
  private static final int AHEAD_POINTS = 100_000;

  /** Large points are held back sooner, so that they do not fill the disk, */
  private static final long AHEAD_BYTES = 256 << 20;

  /** but never so soon that cores go idle. */
  private static final int LEAST_AHEAD_POINTS = 1024;

  private final Iterator<?> source;
  private final Function<@Nullable Object, byte[]> writer;
  private final boolean streams;
  private final Thread caller = Thread.currentThread();
  private @Nullable Thread reader;
  private long position;
  private long ahead;
  private long aheadBytes;
  private boolean stopped;

  Points(Iterator<?> source, Function<@Nullable Object, byte[]> writer, boolean streams) {
    this.source = source;
    this.writer = writer;
    this.streams = streams;
  }

  @Override
  public byte @Nullable [] next() {
    if (!awaitRoom()) {
      return null;
    }
    try {
      return source.hasNext() ? counted(write(source.next())) : null;
    } catch (Error e) {
      // On the reading thread it would end nothing but that thread.
      throw new MapCoreException("the points cannot be read: " + e, null, e);
    }
  }

  private byte[] write(@Nullable Object point) {
    position++;
    try {
      byte[] json = writer.apply(point);
      if (json.length > Limits.VALUE_BYTES) {
        throw Fault.badInput(Limits.tooLarge("it", json.length));
      }
      return json;
    } catch (Fault e) {
      throw Fault.badInput("point " + position, e);
    }
  }

  private synchronized byte[] counted(byte[] json) {
    ahead++;
    aheadBytes += json.length;
    return json;
  }

  private synchronized boolean awaitRoom() {
    if (Thread.currentThread().equals(caller)) {
      if (caller.isInterrupted()) {
        throw Call.interrupted();
      }
      return true;
    }
    reader = Thread.currentThread();
    try {
      while (!stopped
          && (ahead >= AHEAD_POINTS
              || (aheadBytes >= AHEAD_BYTES && ahead >= LEAST_AHEAD_POINTS))) {
        wait();
      }
    } catch (InterruptedException e) {
      throw Call.interrupted();
    }
    return !stopped;
  }

  /** These points' results have been handed to the caller. */
  synchronized void taken(List<Outcome> outcomes) {
    ahead -= outcomes.size();
    outcomes.forEach(outcome -> aheadBytes -= outcome.point().length);
    notifyAll();
  }

  /** The call is over. Frees the reading thread, even from a source that blocks. */
  synchronized void stop() {
    stopped = true;
    if (reader != null) {
      reader.interrupt();
    }
  }

  @Override
  public boolean streams() {
    return streams;
  }

  @Override
  public void close() {}
}
