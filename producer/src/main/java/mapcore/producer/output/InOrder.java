package mapcore.producer.output;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import mapcore.producer.run.Outcome;
import mapcore.producer.store.RunStore;
import org.jspecify.annotations.Nullable;

/**
 * Hands out a run's outcomes in the order of their positions as they become known. Those that come
 * early wait in memory up to a limit, and beyond it in the store alone, so neither a slow point nor
 * a slow reader makes memory grow. One thread takes; another records.
 */
public final class InOrder implements Outcomes {
  private static final long WAITING_BYTES = 24 << 20;

  private final RunStore store;
  private final boolean oldFailures;
  private final Map<Long, Outcome> waiting = new HashMap<>();
  private long waitingBytes;
  private long next = 1;

  /** The highest position whose outcome may be in the store alone. */
  private long lastStoredOnly;

  private boolean news = true;
  private boolean ended;

  /**
   * With {@code oldFailures} false, a failure of an earlier call is not final, and its new outcome
   * is waited for.
   */
  public InOrder(RunStore store, boolean oldFailures) {
    this.store = store;
    this.oldFailures = oldFailures;
    lastStoredOnly = store.outcomes().lastPosition();
  }

  @Override
  public synchronized void recorded(List<Outcome> outcomes) {
    for (Outcome outcome : outcomes) {
      if (outcome.position() < next) {
        continue;
      }
      if (waitingBytes < WAITING_BYTES) {
        waiting.put(outcome.position(), outcome);
        waitingBytes += outcome.bytes();
      } else {
        lastStoredOnly = Math.max(lastStoredOnly, outcome.position());
      }
    }
    news = true;
    notifyAll();
  }

  @Override
  public synchronized void end() {
    ended = true;
    notifyAll();
  }

  @Override
  public List<Outcome> take() throws InterruptedException {
    while (true) {
      long first;
      synchronized (this) {
        while (!news && !ended) {
          wait();
        }
        if (!news) {
          return List.of();
        }
        List<Outcome> ready = new ArrayList<>();
        for (Outcome outcome = forget(next); outcome != null; outcome = forget(++next)) {
          ready.add(outcome);
        }
        if (!ready.isEmpty()) {
          return ready;
        }
        news = false;
        first = next <= lastStoredOnly ? next : 0;
      }
      List<Outcome> stored =
          first == 0 ? List.of() : store.outcomes().readConsecutive(first, oldFailures);
      if (!stored.isEmpty()) {
        skip(stored.size());
        return stored;
      }
    }
  }

  private synchronized void skip(int count) {
    for (long end = next + count; next < end; next++) {
      forget(next);
    }
    news = true;
  }

  private @Nullable Outcome forget(long position) {
    Outcome outcome = waiting.remove(position);
    waitingBytes -= outcome == null ? 0 : outcome.bytes();
    return outcome;
  }
}
