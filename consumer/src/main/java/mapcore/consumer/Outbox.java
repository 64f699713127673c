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
 * Gathers the events of a member's cores into numbered reports, and resends what got lost. While
 * the broker has yet to confirm one report, events wait for the next, so a busy broker gets fewer
 * messages and an idle one adds no delay. Thread-safe.
 */
final class Outbox {
  /** Events that are not urgent wait about this long for company, which no user would notice. */
  private static final long GATHER_MILLIS = 50;

  /** Results of this size go at once, which keeps reports small. */
  private static final long GATHER_BYTES = 1 << 20;

  private final Function<ToMaster, CompletableFuture<Boolean>> master;
  private final ReportLog log = new ReportLog();
  private List<CoreEvent> events = new ArrayList<>();
  private CompletableFuture<Boolean> lastReport = CompletableFuture.completedFuture(true);
  private long bytes;
  private long flushed = Threads.now();
  private boolean due;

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

  /** Reports an event as soon as the broker has confirmed the last report. */
  synchronized void send(CoreEvent event) {
    add(event);
    due = true;
    flushIfFree();
  }

  /** Reports an event now, and returns once the broker has it or cannot take it. */
  void sendAndWait(CoreEvent event) {
    CompletableFuture<Boolean> confirmed;
    synchronized (this) {
      events.add(event);
      flush();
      confirmed = lastReport;
    }
    confirmed.join();
  }

  synchronized void flushIfDue(long now) {
    due |= now - flushed >= GATHER_MILLIS && !events.isEmpty();
    flushIfFree();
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

  private synchronized void flushIfFree() {
    if (due && !events.isEmpty() && lastReport.isDone()) {
      flush();
    }
  }

  private void flush() {
    ToMaster.Report report = log.add(events);
    events = new ArrayList<>();
    bytes = 0;
    due = false;
    flushed = Threads.now();
    lastReport = master.apply(report);
    CompletableFuture<?> unused = lastReport.thenRun(this::flushIfFree);
  }
}
