package mapcore.consumer;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import mapcore.common.Threads;
import mapcore.common.amqp.Attendance;
import mapcore.common.amqp.Bus;
import mapcore.common.amqp.Dialer;
import mapcore.common.amqp.Names;
import mapcore.common.message.Envelope;
import mapcore.common.message.ToConsumer;
import mapcore.common.message.ToMaster;
import mapcore.common.pipe.Setup;
import mapcore.consumer.kernel.Kernels;
import mapcore.consumer.kernel.Watchdog;
import org.jspecify.annotations.Nullable;

/** A consumer: its cores, the calls that they serve, and the messages and clock that drive both. */
final class CoreSet implements Bus.Listener, AutoCloseable {
  /** How often budgets and timeouts are checked while there are calls. */
  private static final long TICK_MILLIS = 20;

  private static final long BEAT_MILLIS = 1000;

  /** A draining consumer waits this long for its last results to be confirmed. */
  private static final long GOODBYE_MILLIS = 10_000;

  private final Setup setup;
  private final Bus bus;
  private final Watchdog watchdog = new Watchdog();
  private final Attendance attendance;
  private final Calls calls;
  private final List<Core> cores = new ArrayList<>();
  private final CountDownLatch coresLeft;

  CoreSet(Setup setup, Dialer dialer) {
    this.setup = setup;
    bus = new Bus(dialer, setup.id(), List.of(Names.consumersOf(setup.fleet())), this);
    attendance = new Attendance(bus, setup.fleet());
    Kernels kernels = new Kernels(setup, watchdog);
    calls = new Calls(setup, bus, kernels);
    coresLeft = new CountDownLatch(setup.cores().size());
    Executor errands = Executors.newCachedThreadPool(Threads.named("errand"));
    for (int slot = 0; slot < setup.cores().size(); slot++) {
      cores.add(new Core(slot, bus, calls, errands));
    }
  }

  void start() {
    bus.connect();
    signIn();
    for (Core core : cores) {
      Threads.start(
          "core",
          () -> {
            core.run();
            coresLeft.countDown();
          });
    }
    Threads.start("clock", this::keepTime);
    outage(null);
  }

  /** Nobody else counts a private fleet, whose start is not to be slowed. */
  private void signIn() {
    if (!Names.isPrivate(setup.fleet())) {
      attendance.signIn();
    }
  }

  /** Lets running points end, and takes no more. */
  void drain() {
    cores.forEach(core -> core.remove(true));
  }

  /** Returns when every core has been removed and the masters have the last results. */
  void awaitLastCore() {
    try {
      coresLeft.await();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    long deadline = Threads.now() + GOODBYE_MILLIS;
    calls.all().forEach(Membership::beat);
    while (Threads.now() < deadline
        && !calls.all().stream().allMatch(call -> call.outbox().isSettled())) {
      Threads.sleep(TICK_MILLIS);
    }
  }

  @Override
  public void received(Envelope envelope) {
    try {
      if (envelope.message() instanceof ToConsumer.Stop stop) {
        cores.forEach(core -> core.stop(envelope.callId(), stop.patch()));
      } else if (envelope.message() instanceof ToConsumer.Rest rest) {
        cores.forEach(core -> core.restAfter(envelope.callId(), rest.patch(), rest.millis()));
      } else if (envelope.message() instanceof ToConsumer.Remove remove) {
        cores.stream()
            .filter(core -> remove.coreIds().contains(idOf(core)))
            .forEach(core -> core.remove(remove.drain()));
      } else if (envelope.message() instanceof ToConsumer.Disband) {
        cores.forEach(core -> core.remove(false));
      } else if (envelope.message() instanceof ToConsumer.RollCall) {
        List<ToMaster.CoreAnswer> states =
            cores.stream()
                .filter(core -> !core.hasEnded())
                .map(core -> new ToMaster.CoreAnswer(idOf(core), core.state()))
                .toList();
        bus.send(
            Names.peer(envelope.sender()),
            new Envelope("", setup.id(), new ToMaster.Present(setup.host(), states)));
      } else if (envelope.message() instanceof ToConsumer message) {
        calls.received(envelope.callId(), message);
        if (message instanceof ToConsumer.Ended) {
          cores.forEach(core -> core.callEnded(envelope.callId()));
        }
      } else {
        bus.dropped(Bus.MISDIRECTED);
      }
    } catch (RuntimeException e) {
      bus.dropped("a malformed message");
    }
  }

  private int idOf(Core core) {
    return setup.cores().get(core.slot()).id();
  }

  @Override
  public void receiving(String sender) {
    calls.receiving(sender);
  }

  @Override
  public void pulse() {
    calls.pulse();
  }

  @Override
  public void outage(@Nullable String reason) {
    if (reason == null) {
      Threads.start("sign-in", this::signIn);
      bus.send(Names.mastersOf(setup.fleet()), new Envelope("", setup.id(), new ToMaster.Hello()));
    } else if (setup.link() != Setup.Link.PIPE) {
      System.err.println("broker " + setup.broker() + ": " + reason + "; waiting for it");
    }
  }

  @Override
  public void warn(String text) {
    System.err.println(text);
    calls.all().forEach(call -> call.warn(text));
  }

  private void keepTime() {
    long nextBeat = Threads.now();
    while (calls.awaitAny() && Threads.sleep(TICK_MILLIS)) {
      long now = Threads.now();
      cores.forEach(core -> core.tick(now));
      List<Membership> all = calls.all();
      all.forEach(call -> call.outbox().flushIfDue(now));
      if (now >= nextBeat) {
        nextBeat = now + BEAT_MILLIS;
        all.forEach(Membership::beat);
        bus.ping();
      }
    }
  }

  /** Ends every kernel, and returns when they and their files are gone. */
  @Override
  public void close() {
    calls.closeAll();
    watchdog.close();
  }
}
