package mapcore.consumer;

import java.util.List;
import java.util.concurrent.Executor;
import mapcore.common.Threads;
import mapcore.common.amqp.Bus;
import mapcore.common.amqp.Subscription;
import mapcore.common.message.CoreEvent;
import mapcore.common.message.CoreState;
import mapcore.common.message.Patch;
import mapcore.consumer.kernel.Kernel;
import org.jspecify.annotations.Nullable;

/**
 * A slot that evaluates one point at a time. It pulls patches for one call after another, on its
 * own thread.
 */
final class Core {
  /** How often a core with nothing to do looks whether another call needs it. */
  private static final long PULL_MILLIS = 50;

  /**
   * A patch that takes longer than this lets go of its delivery, since RabbitMQ closes a channel
   * that holds one for too long.
   */
  private static final long LET_GO_MILLIS = 1500;

  /**
   * The next patch is asked for when this one should end within a tick of the clock and a round
   * trip.
   */
  private static final long AHEAD_MILLIS = 30;

  /** If it has not ended this long after all, the next goes back, for an idle core to start. */
  private static final long HOLD_MILLIS = 2 * AHEAD_MILLIS;

  /**
   * A licensed kernel is started anew for each turn, so its turn lasts this many times its start.
   * Else two calls would do nothing but start kernels.
   */
  private static final int STAY_PER_START = 5;

  /**
   * A patch being evaluated. Apart from the rest that follows it, it belongs to the clock's thread.
   */
  private static final class Task {
    final Membership call;
    final Patch patch;
    final PatchRun run;
    long letGoAt = Threads.now() + LET_GO_MILLIS;
    boolean mayAskAhead;
    volatile long restMillis;

    Task(Membership call, Patch patch, PatchRun run) {
      this.call = call;
      this.patch = patch;
      this.run = run;
      mayAskAhead = !patch.suspect();
    }

    boolean is(String callId, long patchId) {
      return patch.id() == patchId && call.callId().equals(callId);
    }
  }

  private final int slot;
  private final Subscription subscription;
  private final Executor errands;
  private final Calls calls;
  private volatile @Nullable Task task;
  private volatile @Nullable Membership starting;

  private volatile boolean removed;
  private volatile boolean ended;

  /** What a point of the last patch took; NaN at the start of a call. */
  private double pointMillis;

  /** The {@code errands} are for what the clock must not wait for. */
  Core(int slot, Bus bus, Calls calls, Executor errands) {
    this.slot = slot;
    this.errands = errands;
    subscription = new Subscription(bus);
    this.calls = calls;
  }

  int slot() {
    return slot;
  }

  boolean hasEnded() {
    return ended;
  }

  CoreState state() {
    return removed ? CoreState.DRAINING : task != null ? CoreState.BUSY : CoreState.IDLE;
  }

  /** Serves calls until the core is removed. */
  void run() {
    try {
      for (Membership call = calls.awaitChoice(slot);
          call != null;
          call = calls.awaitChoice(slot)) {
        serve(call);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    ended = true;
    calls.ended(slot);
    subscription.close();
  }

  private void serve(Membership call) throws InterruptedException {
    int id = call.coreId(slot);
    starting = call;
    long asked = Threads.now();
    Kernel kernel = call.kernel(slot);
    starting = null;
    if (kernel == null) {
      return;
    }
    long now = Threads.now();
    long staysUntil = kernel.isLicensed() ? now + STAY_PER_START * (now - asked) : now;
    call.outbox().send(new CoreEvent.Serving(id, true));
    subscription.turnTo(call.callId());
    pointMillis = Double.NaN;
    long restMillis = 0;
    while (restMillis == 0 && kernel.isAlive() && staysWith(call, staysUntil)) {
      Subscription.Pulled pulled = subscription.pull(PULL_MILLIS);
      if (pulled == null) {
        continue;
      }
      if (pulled.redelivered()
          || !call.isTrusted()
          || call.mustAvoid(pulled.patch())
          || !kernel.isAlive()) {
        // The ledger alone decides what is evaluated again, so the broker's redeliveries go back to
        // it.
        call.outbox()
            .sendAndWait(new CoreEvent.Declined(id, pulled.patch().id(), pulled.redelivered()));
        while (!call.isTrusted() && call.equals(calls.choose(slot))) {
          Threads.sleep(PULL_MILLIS);
        }
      } else {
        restMillis = evaluate(call, kernel, pulled.patch());
      }
      if (restMillis == 0 && kernel.isAlive() && staysWith(call, staysUntil)) {
        subscription.askNext();
      }
    }
    decline(call, subscription.leave());
    if (!call.isClosed()) {
      call.outbox().send(new CoreEvent.Serving(id, false));
    }
    calls.rest(slot, call, restMillis);
  }

  private void decline(Membership call, Subscription.@Nullable Pulled unwanted) {
    if (unwanted != null && !call.isClosed()) {
      call.outbox()
          .send(
              new CoreEvent.Declined(
                  call.coreId(slot), unwanted.patch().id(), unwanted.redelivered()));
    }
  }

  private boolean staysWith(Membership call, long until) {
    return call.equals(calls.choose(slot))
        || (Threads.now() < until && call.isHungry() && !call.isClosed() && !removed);
  }

  /** Returns for how long the core should then rest. */
  private long evaluate(Membership call, Kernel kernel, Patch patch) {
    int id = call.coreId(slot);
    PatchRun run = new PatchRun(id, patch, call.terms(), kernel, call.outbox(), pointMillis);
    Task current = new Task(call, patch, run);
    // The master may answer the claim at once, with an order about this patch.
    task = current;
    CoreEvent claim = new CoreEvent.Claimed(id, patch.id());
    if (patch.suspect()) {
      call.outbox().sendAndWait(claim);
    } else {
      call.outbox().send(claim);
    }
    List<byte[]> points = patch.points() != null ? patch.points() : fetchPoints(call, patch);
    if (points != null && !removed) {
      call.lookout().before(id, patch.positions(), points);
      run.evaluate(points);
      call.lookout().after(id);
    }
    int recycle = call.terms().rules().recycle();
    if (recycle > 0 && kernel.pointsEvaluated() >= recycle) {
      call.retireKernel(slot);
    }
    CoreEvent last = run.finish();
    pointMillis = run.pointMillis();
    if (subscription.hasNext()) {
      // It goes with the next claim.
      call.outbox().add(last);
    } else if (!call.isClosed()) {
      call.outbox().send(last);
    }
    task = null;
    return current.restMillis;
  }

  private static @Nullable List<byte[]> fetchPoints(Membership call, Patch patch) {
    byte[] lines = call.fetcher().fetch(Patch.fetchKey(patch.id()));
    return lines == null ? null : Patch.splitPoints(lines);
  }

  /** Called by the consumer's clock. */
  void tick(long now) {
    Task current = task;
    if (current == null) {
      return;
    }
    current.run.tick(now);
    if (now > current.letGoAt) {
      current.letGoAt = Long.MAX_VALUE;
      current.mayAskAhead = false;
      errands.execute(() -> decline(current.call, subscription.letGo(current.patch)));
    } else if (current.mayAskAhead
        && current.restMillis == 0
        && current.call.isHungry()
        && current.run.endsBy(now, now + AHEAD_MILLIS)) {
      current.letGoAt = now + HOLD_MILLIS;
      current.mayAskAhead = false;
      errands.execute(() -> subscription.askAhead(current.patch));
    }
  }

  /** Frees the core for the next call, if it is waiting for a patch of this one. */
  void callEnded(String callId) {
    subscription.ended(callId);
  }

  /** Has the core take no patch for a while after this one. */
  void restAfter(String callId, long patch, long millis) {
    Task current = task;
    if (current != null && current.is(callId, patch)) {
      current.restMillis = millis;
    }
  }

  /** Stops a patch whose points are no longer wanted. */
  void stop(String callId, long patch) {
    Task current = task;
    if (current != null && current.is(callId, patch)) {
      current.run.abandon();
    }
  }

  /**
   * Ends the core: at once, or with {@code drain} after its running point. Its other points are
   * given back.
   */
  void remove(boolean drain) {
    removed = true;
    calls.remove(slot);
    Membership awaited = starting;
    if (awaited != null) {
      awaited.dropCore(slot, null);
    }
    Task current = task;
    if (current != null && drain) {
      current.run.startNoMore();
    } else if (current != null) {
      current.run.abandon();
    }
  }
}
