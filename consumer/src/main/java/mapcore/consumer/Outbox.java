package mapcore.consumer;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import mapcore.common.Threads;
import mapcore.common.message.CoreEvent;
import mapcore.common.message.ReportLog;
import mapcore.common.message.Result;
import mapcore.common.message.ToConsumer;
import mapcore.common.message.ToMaster;

/**
 * Gathers the events of a member's cores into numbered reports, and resends what got lost.
 * Thread-safe.
 */
final class Outbox {
  /**
   * Results wait at most about this long for company: fewer messages, and no delay that a user
   * would see.
   */
  private static final long GATHER_MILLIS = 50;

  /** Results of this size go at once, which keeps reports small. */
  private static final long GATHER_BYTES = 1 << 20;

  private final Function<ToMaster, CompletableFuture<Boolean>> master;
  private final ReportLog log = new ReportLog();
  private List<CoreEvent> events = new ArrayList<>();
  private long bytes;
  private long flushed = Threads.now();

  Outbox(Function<ToMaster, CompletableFuture<Boolean>> master) {
    this.master = master;
  }

  /** Adds an event, which goes with the next report. */
  synchronized void add(CoreEvent event) {
    events.add(event);
    if (event instanceof CoreEvent.Progress progress) {
      for (Result result : progress.results()) {
        bytes += result.bytes();
      }
    }
    if (bytes >= GATHER_BYTES) {
      flush();
    }
  }

  /** Reports an event now. */
  synchronized void send(CoreEvent event) {
    events.add(event);
    flush();
  }

  /** Reports an event now, and returns once the broker has it or cannot take it. */
  void sendAndWait(CoreEvent event) {
    CompletableFuture<Boolean> confirmed;
    synchronized (this) {
      events.add(event);
      confirmed = master.apply(nextReport());
    }
    confirmed.join();
  }

  synchronized void flushIfDue(long now) {
    if (!events.isEmpty() && now - flushed >= GATHER_MILLIS) {
      flush();
    }
  }

  synchronized void beat() {
    post(log.heartbeat());
  }

  synchronized void confirm(ToConsumer.Receipt receipt) {
    log.confirm(receipt).forEach(this::post);
  }

  /** Whether the master has everything. */
  synchronized boolean isSettled() {
    return events.isEmpty() && log.isEmpty();
  }

  void post(ToMaster message) {
    CompletableFuture<Boolean> unused = master.apply(message);
  }

  private void flush() {
    post(nextReport());
  }

  private ToMaster.Report nextReport() {
    ToMaster.Report report = log.add(events);
    events = new ArrayList<>();
    bytes = 0;
    flushed = Threads.now();
    return report;
  }
}
