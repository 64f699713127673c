package mapcore.producer.ledger;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import mapcore.common.message.CoreEvent;
import mapcore.common.message.ReportLog;
import mapcore.common.message.ToConsumer;
import mapcore.common.message.ToMaster;

/**
 * A consumer that joins, beats and resends through the real {@link ReportLog}, and that can die or
 * freeze.
 */
final class SimulatedConsumer {
  private static final long GATHER_MICROS = 50_000;

  final String host;
  private final int coreCount;
  private final Simulation world;
  private final List<SimulatedCore> cores = new ArrayList<>();
  private List<CoreEvent> events = new ArrayList<>();
  private ReportLog log;
  private String process;
  private String member;
  private long frozenUntil;

  SimulatedConsumer(String host, int coreCount, Simulation world) {
    this.host = host;
    this.coreCount = coreCount;
    this.world = world;
    launch();
    world.network.after(
        world.network.random.nextInt(1_000_000),
        () -> world.network.every(1_000_000, () -> whenAwake(this::beat)));
  }

  private void launch() {
    process = "consumer" + world.nextNumber();
    join();
  }

  private void join() {
    leave();
    member = process + "/" + world.nextNumber();
    world.members.put(member, this);
    log = new ReportLog();
    beat();
  }

  private void leave() {
    cores.forEach(SimulatedCore::end);
    cores.clear();
    events = new ArrayList<>();
    member = null;
  }

  private void beat() {
    if (member != null) {
      world.toMaster(
          member,
          cores.isEmpty()
              ? new ToMaster.Join(host, Collections.nCopies(coreCount, 0))
              : log.heartbeat());
    }
  }

  void receive(String addressee, ToConsumer message) {
    whenAwake(
        () -> {
          if (!addressee.equals(member)) {
            return;
          }
          if (message instanceof ToConsumer.Welcome welcome && cores.isEmpty()) {
            welcome.coreIds().forEach(id -> cores.add(new SimulatedCore(id, this, world)));
          } else if (message instanceof ToConsumer.Receipt receipt) {
            log.confirm(receipt).forEach(report -> world.toMaster(member, report));
          } else if (message instanceof ToConsumer.Stop stop) {
            cores.forEach(core -> core.stop(stop.patch()));
          } else if (message instanceof ToConsumer.Rest rest) {
            cores.forEach(core -> core.restAfter(rest));
          } else if (message instanceof ToConsumer.Dismiss dismiss) {
            if (dismiss.mayRejoin()) {
              join();
            } else {
              leave();
            }
          }
        });
  }

  void report(CoreEvent event, boolean urgent) {
    events.add(event);
    if (urgent) {
      flush();
    } else if (events.size() == 1) {
      world.network.after(GATHER_MICROS, () -> whenAwake(this::flush));
    }
  }

  private void flush() {
    if (!events.isEmpty()) {
      world.toMaster(member, log.add(events));
      events = new ArrayList<>();
    }
  }

  /** Ends the process; its launcher says so, and launches another. */
  void die() {
    if (member != null) {
      leave();
      world.toMaster(process, new ToMaster.Died());
      world.network.after(1_000_000, this::launch);
    }
  }

  void freeze(long micros) {
    frozenUntil = world.network.micros() + micros;
  }

  void whenAwake(Runnable action) {
    if (world.network.micros() >= frozenUntil) {
      action.run();
    } else {
      world.network.after(frozenUntil - world.network.micros(), () -> whenAwake(action));
    }
  }
}
