package mapcore.producer.ledger;

import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import mapcore.common.message.Patch;

/**
 * Simulated time, and a broker that loses, repeats and reorders messages. All chance comes from one
 * seed.
 */
final class SimulatedNetwork {
  /** The chance that a message is lost, comes twice, or comes up to three seconds late. */
  record Faults(double loss, double repeat, double late) {
    static final Faults NONE = new Faults(0, 0, 0);
  }

  private static final long LATENCY_MICROS = 500;

  private record Due(long micros, long order, Runnable action) {}

  final Random random;
  private final Faults faults;
  private final Queue<Due> agenda =
      new PriorityQueue<>(Comparator.comparingLong(Due::micros).thenComparingLong(Due::order));
  private final Deque<Patch> workQueue = new ArrayDeque<>();
  private final Set<SimulatedCore> pulling = new LinkedHashSet<>();
  private long micros;
  private long order;

  SimulatedNetwork(long seed, Faults faults) {
    random = new Random(seed);
    this.faults = faults;
  }

  long micros() {
    return micros;
  }

  void after(long delayMicros, Runnable action) {
    agenda.add(new Due(micros + delayMicros, order++, action));
  }

  void every(long periodMicros, Runnable action) {
    after(
        periodMicros,
        () -> {
          action.run();
          every(periodMicros, action);
        });
  }

  void step() {
    Due due = agenda.remove();
    micros = due.micros();
    due.action().run();
  }

  void carry(Runnable delivery) {
    int copies =
        random.nextDouble() < faults.loss() ? 0 : random.nextDouble() < faults.repeat() ? 2 : 1;
    for (int i = 0; i < copies; i++) {
      after(
          LATENCY_MICROS + (random.nextDouble() < faults.late() ? random.nextInt(3_000_000) : 0),
          delivery);
    }
  }

  void publish(Patch patch) {
    carry(
        () -> {
          workQueue.add(patch);
          match();
        });
  }

  void pull(SimulatedCore core) {
    pulling.add(core);
    match();
  }

  void stopPulling(SimulatedCore core) {
    pulling.remove(core);
  }

  void purge() {
    workQueue.clear();
  }

  private void match() {
    while (!workQueue.isEmpty() && !pulling.isEmpty()) {
      SimulatedCore core = pulling.iterator().next();
      pulling.remove(core);
      Patch patch = workQueue.remove();
      after(LATENCY_MICROS, () -> core.take(patch));
    }
  }
}
