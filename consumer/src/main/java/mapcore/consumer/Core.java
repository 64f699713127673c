package mapcore.consumer;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import mapcore.common.Threads;
import mapcore.common.amqp.Bus;
import mapcore.common.amqp.Subscription;
import mapcore.common.message.CoreEvent;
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

  /** A patch that takes longer than this lets go of its delivery. */
  private static final long LET_GO_MILLIS = 1500;

  /**
   * A licensed kernel is started anew for each turn, so its turn lasts this many times its start.
   * Else two calls would do nothing but start kernels.
   */
  private static final int STAY_PER_START = 5;

  private record Task(
      Membership call,
      PatchRun run,
      Subscription subscription,
      long started,
      AtomicBoolean letGo) {}

  private final int slot;
  private final Bus bus;
  private final Calls calls;
  private volatile @Nullable Task task;
  private volatile @Nullable Membership starting;
  private volatile @Nullable Subscription pulling;
  private volatile boolean removed;
  private volatile boolean ended;

  Core(int slot, Bus bus, Calls calls) {
    this.slot = slot;
    this.bus = bus;
    this.calls = calls;
  }

  int slot() {
    return slot;
  }

  boolean hasEnded() {
    return ended;
  }

  String state() {
    return removed ? "draining" : task != null ? "busy" : "idle";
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
    Subscription subscription = new Subscription(bus, call.callId());
    pulling = subscription;
    while (kernel.isAlive() && staysWith(call, staysUntil)) {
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
        evaluate(call, kernel, pulled.patch(), subscription);
      }
      if (kernel.isAlive() && staysWith(call, staysUntil)) {
        subscription.acknowledge();
      }
    }
    Subscription.Pulled unwanted = subscription.close();
    if (!call.isClosed()) {
      if (unwanted != null) {
        call.outbox()
            .add(new CoreEvent.Declined(id, unwanted.patch().id(), unwanted.redelivered()));
      }
      call.outbox().send(new CoreEvent.Serving(id, false));
    }
  }

  private boolean staysWith(Membership call, long until) {
    return call.equals(calls.choose(slot))
        || (Threads.now() < until && call.isHungry() && !call.isClosed() && !removed);
  }

  private void evaluate(Membership call, Kernel kernel, Patch patch, Subscription subscription) {
    int id = call.coreId(slot);
    CoreEvent claim = new CoreEvent.Claimed(id, patch.id());
    if (patch.suspect()) {
      call.outbox().sendAndWait(claim);
    } else {
      call.outbox().send(claim);
    }
    PatchRun run = new PatchRun(id, patch, call.terms(), kernel, call.outbox());
    task = new Task(call, run, subscription, Threads.now(), new AtomicBoolean());
    List<byte[]> points = patch.points() != null ? patch.points() : fetchPoints(call, patch);
    if (points != null && !removed) {
      run.evaluate(points);
    }
    int recycle = call.terms().rules().recycle();
    if (recycle > 0 && kernel.pointsEvaluated() >= recycle) {
      call.retireKernel(slot);
    }
    CoreEvent last = run.finish();
    if (!call.isClosed()) {
      call.outbox().send(last);
    }
    task = null;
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
    current.run().tick(now);
    if (now - current.started() > LET_GO_MILLIS && !current.letGo().getAndSet(true)) {
      Threads.start("let-go", () -> current.subscription().letGo(current.run().patchId()));
    }
  }

  /** Frees the core for the next call, if it is waiting for a patch of this one. */
  void callEnded(String callId) {
    Subscription current = pulling;
    if (current != null) {
      current.ended(callId);
    }
  }

  /** Stops a patch whose points are no longer wanted. */
  void stop(String callId, long patch) {
    Task current = task;
    if (current != null
        && current.run().patchId() == patch
        && current.call().callId().equals(callId)) {
      current.run().abandon();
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
      current.run().startNoMore();
    } else if (current != null) {
      current.run().abandon();
    }
  }
}
