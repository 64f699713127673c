package mapcore.producer.fleet;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import mapcore.common.Fault;
import mapcore.common.Threads;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.amqp.Bus;
import mapcore.common.amqp.Dialer;
import mapcore.common.amqp.Names;
import mapcore.common.message.Envelope;
import mapcore.common.message.ToConsumer;
import mapcore.common.message.ToMaster;

/**
 * Asks a fleet's consumers, through the broker, which cores they have, and tells them which to
 * remove. Thread-safe.
 */
final class RollCall implements Bus.Listener, AutoCloseable {
  /**
   * Consumers that nobody here launched get this long, beyond the broker's own round trip, to
   * answer.
   */
  private static final long STRANGERS_MILLIS = 250;

  /** A consumer that has not answered by then is lost. */
  private static final long DEADLINE_MILLIS = 3000;

  private final String id = Names.newId();
  private final String fleet;
  private final Bus bus;
  private final Map<String, ToMaster.Present> answers = new ConcurrentHashMap<>();
  private volatile long pulsed;

  RollCall(String fleet, BrokerAddress broker) {
    this.fleet = fleet;
    bus = new Bus(new Dialer(broker, null), id, List.of(), this);
    bus.connect();
  }

  /**
   * The cores of each consumer that answers. It waits for those {@code expected}, and perhaps a
   * moment for others.
   */
  synchronized Map<String, List<CoreInfo>> take(Set<String> expected, boolean strangers) {
    answers.clear();
    pulsed = Long.MAX_VALUE;
    bus.send(Names.consumersOf(fleet), new Envelope("", id, new ToConsumer.RollCall()));
    bus.ping();
    long deadline = Threads.now() + DEADLINE_MILLIS;
    while (Threads.now() < deadline
        && (!answers.keySet().containsAll(expected)
            || (strangers && Threads.now() - STRANGERS_MILLIS < pulsed))) {
      if (!Threads.sleep(2)) {
        break;
      }
    }
    Map<String, List<CoreInfo>> cores = new HashMap<>();
    answers.forEach(
        (consumer, present) ->
            cores.put(
                consumer,
                present.cores().stream()
                    .map(core -> new CoreInfo(present.host(), core.id(), core.state()))
                    .toList()));
    return cores;
  }

  void remove(String consumer, List<Integer> ids, boolean drain) {
    CompletableFuture<Boolean> taken =
        bus.sendConfirmed(
            Names.peer(consumer), new Envelope("", id, new ToConsumer.Remove(ids, drain)));
    if (!taken.completeOnTimeout(false, DEADLINE_MILLIS, TimeUnit.MILLISECONDS).join()) {
      throw Fault.unavailable(
          "the broker of fleet " + fleet + " takes no messages; try again when it is back");
    }
  }

  /** Tells the fleet's masters that a consumer is gone, sooner than its lease would. */
  void reportDeath(String consumer) {
    bus.send(Names.mastersOf(fleet), new Envelope("", consumer, new ToMaster.Died()));
  }

  @Override
  public void received(Envelope envelope) {
    if (envelope.message() instanceof ToMaster.Present present) {
      answers.put(envelope.sender(), present);
    }
  }

  @Override
  public void pulse() {
    pulsed = Threads.now();
  }

  @Override
  public void close() {
    bus.close();
  }
}
