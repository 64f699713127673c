package mapcore.consumer;

import java.util.ArrayList;
import java.util.List;
import mapcore.common.Threads;
import mapcore.common.message.CoreEvent;
import mapcore.common.message.Failure;
import mapcore.common.message.Patch;
import mapcore.common.message.Result;
import mapcore.common.message.Rules;
import mapcore.common.message.ToConsumer;
import mapcore.common.value.Units;
import mapcore.consumer.kernel.Kernel;
import mapcore.consumer.kernel.KernelFailure;
import mapcore.consumer.kernel.Work;

/**
 * One patch on one core. The core's thread evaluates; the clock and the master's messages cut the
 * patch short from other threads. Always {@code done <= started <= kept}.
 */
final class PatchRun implements Work {
  /** The clock collects results from a running patch, unless they reach this size first. */
  private static final long UNREPORTED_BYTES = 1 << 20;

  /**
   * The last result waits this long for the kernel to close its patch. Sent sooner, it could end
   * the call while the kernel counts as busy, and a busy kernel is killed instead of kept warm.
   */
  private static final long CLOSING_MILLIS = 1000;

  private final int core;
  private final Patch patch;
  private final Rules rules;
  private final boolean indivisible;
  private final Kernel kernel;
  private final Outbox outbox;
  private final Returns returns;
  private final double lastPointMillis;
  private List<byte[]> points = List.of();
  private List<Result> unreported = new ArrayList<>();
  private long unreportedBytes;
  private long deadline = Long.MAX_VALUE;
  private long began;
  private long runningSince;
  private int done;
  private int started;
  private int kept;
  private int keptReported;
  private int timedOut = -1;
  private boolean abandoned;
  private boolean finished;

  PatchRun(
      int core,
      Patch patch,
      ToConsumer.Welcome terms,
      Kernel kernel,
      Outbox outbox,
      double lastPointMillis) {
    this.lastPointMillis = lastPointMillis;
    this.core = core;
    this.patch = patch;
    this.kernel = kernel;
    this.outbox = outbox;
    rules = terms.rules();
    indivisible = terms.definition().perPatch();
    returns = new Returns(terms.definition(), kernel.workspace());
    keptReported = patch.positions().length;
    kept =
        indivisible || rules.recycle() == 0
            ? keptReported
            : (int) Math.max(1, Math.min(keptReported, rules.recycle() - kernel.pointsEvaluated()));
  }

  /** What a point takes: in this patch, or before its first result, in the last; NaN if unknown. */
  synchronized double pointMillis() {
    return done == 0 ? lastPointMillis : (runningSince - began) / (double) done;
  }

  /**
   * Whether, at the pace so far, the patch ends by a time. A point that is overdue may take any.
   */
  synchronized boolean endsBy(long now, long time) {
    double point = pointMillis();
    return started > 0
        && now - runningSince <= (indivisible ? kept : 1) * point + (time - now)
        && runningSince + (kept - done) * point <= time;
  }

  void evaluate(List<byte[]> values) {
    synchronized (this) {
      points = values;
      began = Threads.now();
      if (patch.budgetMillis() > 0) {
        deadline = began + patch.budgetMillis();
      }
    }
    try {
      kernel.evaluate(this);
    } catch (KernelFailure e) {
      blame(e);
    }
  }

  /**
   * Charges the kernel's end to the point that was running, unless that point was not the reason.
   */
  private synchronized void blame(KernelFailure death) {
    if (abandoned || done == started || (timedOut >= 0 && timedOut != done)) {
      return;
    }
    Failure failure =
        timedOut < 0
            ? death.failure()
            : Failure.of(
                Failure.Cause.TIMEOUT, "timed out after " + Units.duration(rules.timeoutMillis()));
    long micros = (Threads.now() - runningSince) * 1000;
    for (int end = indivisible ? started : done + 1; done < end; done++) {
      unreported.add(Result.failed(position(done), micros, failure, death.log()));
    }
  }

  /** The last event of the patch, which gives back whatever has no result. */
  synchronized CoreEvent finish() {
    finished = true;
    kept = done;
    return progress();
  }

  synchronized void tick(long now) {
    if (finished || (done > 0 && done == kept && now - runningSince < CLOSING_MILLIS)) {
      return;
    }
    if (now > deadline) {
      kept = Math.min(kept, Math.max(started, 1));
    }
    long limit = rules.timeoutMillis() * (indivisible ? started : 1);
    if (limit > 0 && done < started && timedOut < 0 && now - runningSince > limit) {
      timedOut = done;
      kernel.kill();
    }
    if (kept < keptReported || (!unreported.isEmpty() && Double.isNaN(lastPointMillis))) {
      // Idle cores may be waiting for these points, and the next patch for a first timing.
      outbox.send(progress());
    } else if (!unreported.isEmpty()) {
      outbox.add(progress());
    }
  }

  synchronized void startNoMore() {
    kept = started;
  }

  synchronized void abandon() {
    abandoned = true;
    kept = started;
    if (done < started && !finished) {
      kernel.kill();
    }
  }

  private CoreEvent progress() {
    CoreEvent event = new CoreEvent.Progress(core, patch.id(), unreported, kept, finished);
    unreported = new ArrayList<>();
    unreportedBytes = 0;
    keptReported = kept;
    return event;
  }

  @Override
  public long position(int index) {
    return patch.positions()[index];
  }

  @Override
  public long seed(int index) {
    return rules.seedOf(position(index));
  }

  @Override
  public byte[] point(int index) {
    return points.get(index);
  }

  @Override
  public synchronized int startNext() {
    runningSince = Threads.now();
    return started >= kept || (started > 0 && runningSince > deadline) ? -1 : started++;
  }

  @Override
  public synchronized int startAll() {
    runningSince = Threads.now();
    started = kept;
    return started;
  }

  @Override
  public synchronized long deadline() {
    return deadline;
  }

  @Override
  public synchronized void onlyRunningPointRemains() {
    started = Math.min(started, done + 1);
    kept = started;
  }

  @Override
  public void accept(int index, Result result) {
    Result complete = returns.attach(result, point(index), core);
    synchronized (this) {
      if (index >= started) {
        return;
      }
      done = index + 1;
      runningSince = Threads.now();
      unreported.add(complete);
      unreportedBytes += complete.bytes();
      if (unreportedBytes > UNREPORTED_BYTES && done < kept) {
        outbox.add(progress());
      }
    }
  }
}
