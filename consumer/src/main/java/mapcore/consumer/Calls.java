package mapcore.consumer;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import mapcore.common.Threads;
import mapcore.common.amqp.Bus;
import mapcore.common.amqp.Presence;
import mapcore.common.amqp.WorkQueue;
import mapcore.common.message.Envelope;
import mapcore.common.message.ToConsumer;
import mapcore.common.message.ToMaster;
import mapcore.common.pipe.Setup;
import mapcore.consumer.kernel.Kernels;
import org.jspecify.annotations.Nullable;

/** The calls that a consumer knows of, and which core serves which. Thread-safe. */
final class Calls {
  /** A master that has said nothing for this many pulses, a second apart, is dead. */
  private static final int SILENT_PULSES = 20;

  /**
   * So is one that has no connection to the broker after this many. One that only lost its
   * connection is back within about a second.
   */
  private static final int ABSENT_PULSES = 5;

  /** Refused calls are remembered, or their next announcement would be taken for a new call. */
  private static final int REMEMBERED_CALLS = 1000;

  private final Setup setup;
  private final Bus bus;
  private final Kernels kernels;
  private final Map<String, Membership> memberships = new LinkedHashMap<>();
  private final Set<String> refused = new LinkedHashSet<>();
  private final Set<Integer> removed = new HashSet<>();
  private final Shares<Membership> shares = new Shares<>();
  private int joins;

  Calls(Setup setup, Bus bus, Kernels kernels) {
    this.setup = setup;
    this.bus = bus;
    this.kernels = kernels;
  }

  synchronized void received(String callId, ToConsumer message) {
    Membership call = memberships.get(callId);
    if (call == null && message instanceof ToConsumer.Announce && !refused.contains(callId)) {
      call = join(callId);
    }
    if (call == null) {
      return;
    }
    if (message instanceof ToConsumer.Ended) {
      leave(call);
    } else if (message instanceof ToConsumer.Dismiss dismiss
        && dismiss.member().equals(call.member())) {
      leave(call);
      if (!dismiss.mayRejoin()) {
        refuse(callId);
      }
    } else {
      call.received(message);
    }
    if (message instanceof ToConsumer.Announce) {
      notifyAll();
    }
  }

  private @Nullable Membership join(String callId) {
    List<Integer> slots =
        IntStream.range(0, setup.cores().size())
            .filter(slot -> !removed.contains(slot))
            .boxed()
            .toList();
    if (slots.isEmpty()) {
      return null;
    }
    Membership call =
        new Membership(callId, setup.id() + "/" + ++joins, slots, bus, kernels, this::wake);
    memberships.put(callId, call);
    call.join(
        new ToMaster.Join(
            setup.host(), slots.stream().map(slot -> setup.cores().get(slot).id()).toList()));
    return call;
  }

  private void leave(Membership call) {
    memberships.remove(call.callId());
    shares.forget(call);
    call.close();
    notifyAll();
  }

  private void refuse(String callId) {
    refused.add(callId);
    if (refused.size() > REMEMBERED_CALLS) {
      refused.remove(refused.iterator().next());
    }
  }

  synchronized void receiving(String callId) {
    Membership call = memberships.get(callId);
    if (call != null) {
      call.receiving();
    }
  }

  /** Leaves the calls whose masters have gone silent, and deletes their queues. */
  synchronized void pulse() {
    for (Membership call : all()) {
      int silence = call.countSilence();
      if (silence >= SILENT_PULSES) {
        giveUp(call);
      } else if (silence >= ABSENT_PULSES && call.wasHeardSinceOutage()) {
        Threads.start("probe", () -> giveUpIfAbsent(call));
      }
    }
  }

  private void giveUpIfAbsent(Membership call) {
    if (Presence.isAbsent(bus, call.callId(), new Envelope("", setup.id(), new ToMaster.Hello()))) {
      giveUp(call);
    }
  }

  private synchronized void giveUp(Membership call) {
    if (!call.isClosed()) {
      leave(call);
      Threads.start("clean-up", new WorkQueue(bus, call.callId())::delete);
    }
  }

  /** The call that a core should serve now, if any. */
  synchronized @Nullable Membership choose(int slot) {
    List<Membership> open =
        removed.contains(slot)
            ? List.of()
            : memberships.values().stream().filter(call -> call.isOpenTo(slot)).toList();
    return shares.choose(slot, open, Membership::isHungry, Threads.now());
  }

  /** Waits for a call to serve; null once the core has been removed. */
  synchronized @Nullable Membership awaitChoice(int slot) throws InterruptedException {
    Membership call = choose(slot);
    while (call == null && !removed.contains(slot)) {
      wait();
      call = choose(slot);
    }
    return call;
  }

  /** Waits that long, unless the core should serve another call or none. */
  synchronized void rest(int slot, Membership call, long millis) throws InterruptedException {
    long until = Threads.now() + millis;
    for (long left = millis; left > 0 && call.equals(choose(slot)); left = until - Threads.now()) {
      wait(left);
    }
  }

  synchronized void remove(int slot) {
    removed.add(slot);
    notifyAll();
  }

  /** Tells every call that a removed core has ended. */
  synchronized void ended(int slot) {
    all().forEach(call -> call.dropCore(slot, null));
    kernels.evict(slot);
  }

  /** Waits until there is a call, so that an idle consumer uses no CPU. */
  synchronized boolean awaitAny() {
    try {
      while (memberships.isEmpty()) {
        wait();
      }
      return true;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  synchronized List<Membership> all() {
    return List.copyOf(memberships.values());
  }

  synchronized void closeAll() {
    IntStream.range(0, setup.cores().size()).forEach(removed::add);
    all().forEach(this::leave);
    removed.forEach(kernels::evict);
  }

  private synchronized void wake() {
    notifyAll();
  }
}
