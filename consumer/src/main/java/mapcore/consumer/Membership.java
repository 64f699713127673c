package mapcore.consumer;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import mapcore.common.Fault;
import mapcore.common.Threads;
import mapcore.common.amqp.Bus;
import mapcore.common.amqp.Names;
import mapcore.common.message.CoreEvent;
import mapcore.common.message.Envelope;
import mapcore.common.message.Failure;
import mapcore.common.message.Patch;
import mapcore.common.message.ToConsumer;
import mapcore.common.message.ToMaster;
import mapcore.consumer.kernel.Kernel;
import mapcore.consumer.kernel.KernelFailure;
import mapcore.consumer.kernel.Kernels;
import mapcore.consumer.kernel.Workspace;
import mapcore.consumer.world.Lookout;
import org.jspecify.annotations.Nullable;

/**
 * A consumer's part in one call, from asking to join until either side ends it. It owns the call's
 * files and kernels on this host. Thread-safe.
 */
final class Membership {
  /**
   * Without word from the master for this long, a patch may have been given up for lost and sent
   * again, so no new one is started. It is less than the time after which the ledger does that.
   */
  private static final long TRUST_MILLIS = 3500;

  /** A kernel that a signal kills as it starts may just have been unlucky. */
  private static final int KERNEL_STARTS = 3;

  private final String callId;
  private final String member;
  private final List<Integer> slots;
  private final Bus bus;
  private final Kernels kernels;
  private final Runnable onReady;
  private final Outbox outbox;
  private final Fetcher fetcher;
  private final Set<Integer> dropped = ConcurrentHashMap.newKeySet();
  private volatile @Nullable Lookout lookout;
  private final Map<Integer, Kernel> running = new HashMap<>();
  private final AtomicInteger silentPulses = new AtomicInteger();
  private volatile ToMaster.@Nullable Join join;
  private volatile ToConsumer.@Nullable Welcome welcome;
  private volatile @Nullable Workspace workspace;
  private volatile long lastPulse = Threads.now();
  private volatile long lastWord;
  private volatile boolean heardSinceOutage;
  private volatile boolean hungry;
  private volatile boolean closed;

  Membership(
      String callId,
      String member,
      List<Integer> slots,
      Bus bus,
      Kernels kernels,
      Runnable onReady) {
    this.callId = callId;
    this.member = member;
    this.slots = slots;
    this.bus = bus;
    this.kernels = kernels;
    this.onReady = onReady;
    outbox =
        new Outbox(
            message ->
                bus.sendConfirmed(Names.peer(callId), new Envelope(callId, member, message)));
    fetcher = new Fetcher(outbox);
  }

  String callId() {
    return callId;
  }

  String member() {
    return member;
  }

  Outbox outbox() {
    return outbox;
  }

  Fetcher fetcher() {
    return fetcher;
  }

  Lookout lookout() {
    return requireNonNull(lookout);
  }

  ToConsumer.Welcome terms() {
    return requireNonNull(welcome);
  }

  int coreId(int slot) {
    return terms().coreIds().get(slots.indexOf(slot));
  }

  /** A master that is suspended or dead has no claim on cores that others could use. */
  boolean isHungry() {
    return hungry && isTrusted();
  }

  boolean isClosed() {
    return closed;
  }

  boolean isOpenTo(int slot) {
    return workspace != null && slots.contains(slot) && !dropped.contains(slot);
  }

  /** Whether the master has lately confirmed this membership. */
  boolean isTrusted() {
    return Threads.now() - lastWord < TRUST_MILLIS;
  }

  boolean mustAvoid(Patch patch) {
    return patch.avoid().contains(requireNonNull(join).host());
  }

  void join(ToMaster.Join request) {
    join = request;
    outbox.post(request);
  }

  void received(ToConsumer message) {
    silentPulses.set(0);
    heardSinceOutage = true;
    if (message instanceof ToConsumer.Announce announce) {
      hungry = announce.hungry();
    } else if (message instanceof ToConsumer.Fetched fetched) {
      fetcher.received(fetched);
    } else if (message instanceof ToConsumer.Receipt receipt && receipt.member().equals(member)) {
      lastWord = Threads.now();
      outbox.confirm(receipt);
    } else if (message instanceof ToConsumer.Welcome terms
        && terms.member().equals(member)
        && welcome == null) {
      lastWord = Threads.now();
      welcome = terms;
      Threads.start("unpack", this::unpack);
    }
  }

  void receiving() {
    silentPulses.set(0);
    fetcher.receiving();
  }

  /**
   * Counts a pulse, and returns how many have passed in silence. After an outage the master gets
   * its time afresh.
   */
  int countSilence() {
    long now = Threads.now();
    if (now - lastPulse > TRUST_MILLIS) {
      silentPulses.set(0);
      heardSinceOutage = false;
    }
    lastPulse = now;
    return silentPulses.incrementAndGet();
  }

  /** If not, the master may still be finding its way back to a broker that restarted. */
  boolean wasHeardSinceOutage() {
    return heardSinceOutage;
  }

  void beat() {
    if (!bus.isUp()) {
      return;
    }
    if (welcome == null) {
      outbox.post(requireNonNull(join));
    } else {
      outbox.beat();
    }
    fetcher.repeatIfDue();
  }

  void warn(String text) {
    outbox.post(new ToMaster.Warning(text));
  }

  private void unpack() {
    try {
      // Cores that were removed before the welcome came could not say so then.
      List.copyOf(dropped).forEach(slot -> outbox.send(new CoreEvent.Gone(coreId(slot), null)));
      Workspace unpacked =
          kernels.unpack(terms().definition(), terms().rules(), fetcher::fetch, this::warn);
      lookout = new Lookout(unpacked, outbox::send);
      synchronized (this) {
        if (closed) {
          unpacked.release();
        } else {
          workspace = unpacked;
        }
      }
      onReady.run();
    } catch (RuntimeException e) {
      slots.forEach(slot -> dropCore(slot, Failure.of(Failure.Cause.HOST, Fault.describe(e))));
    }
  }

  /** A core's kernel for this call, started if need be; null if the core has to leave the call. */
  @Nullable Kernel kernel(int slot) {
    for (int tries = 1; ; tries++) {
      try {
        return readyKernel(slot);
      } catch (KernelFailure e) {
        if (e.failure().cause() != Failure.Cause.CRASH || tries == KERNEL_STARTS) {
          dropCore(slot, e.failure());
          return null;
        }
      }
    }
  }

  private @Nullable Kernel readyKernel(int slot) throws KernelFailure {
    Kernel kernel;
    synchronized (this) {
      if (closed || dropped.contains(slot)) {
        return null;
      }
      kernel = running.get(slot);
      if (kernel != null && kernel.isAlive()) {
        return kernel;
      }
      kernel = kernels.obtain(slot, requireNonNull(workspace), terms().rules());
      running.put(slot, kernel);
    }
    kernel.prepare(callId, coreId(slot), lookout().witness(coreId(slot)));
    return kernel;
  }

  /** Takes a core out of the call, because it was removed or else for this failure. */
  void dropCore(int slot, @Nullable Failure failure) {
    if (slots.contains(slot) && dropped.add(slot) && welcome != null && !closed) {
      outbox.send(new CoreEvent.Gone(coreId(slot), failure));
    }
    retireKernel(slot);
  }

  synchronized void retireKernel(int slot) {
    Kernel kernel = running.remove(slot);
    if (kernel != null) {
      kernel.close();
    }
  }

  synchronized void close() {
    closed = true;
    fetcher.close();
    running.forEach((slot, kernel) -> kernels.putAway(slot, kernel, terms().rules()));
    running.clear();
    if (workspace != null) {
      workspace.release();
    }
  }
}
