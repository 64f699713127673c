package mapcore.producer.output;

import java.util.Iterator;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import mapcore.producer.run.Outcome;
import mapcore.producer.store.RunStore;

/**
 * Hands out the outcomes of earlier calls, and then the new ones as they come. A slow reader holds
 * the call back.
 */
public final class AsRecorded implements Outcomes {
  private static final long BEHIND_BYTES = 16 << 20;

  private final Iterator<Outcome> earlier;
  private final BlockingQueue<List<Outcome>> batches = new LinkedBlockingQueue<>();
  private final AtomicLong bytes = new AtomicLong();
  private volatile boolean caughtUp;

  /**
   * With {@code oldFailures} false, failures of earlier calls are left out, since they will be
   * replaced.
   */
  public AsRecorded(RunStore store, boolean oldFailures) {
    earlier = store.outcomes().all().filter(outcome -> oldFailures || outcome.isOk()).iterator();
  }

  /** No point starts before the earlier outcomes are out, so none can be handed out twice. */
  @Override
  public boolean isBehind() {
    return !caughtUp || bytes.get() > BEHIND_BYTES;
  }

  @Override
  public void recorded(List<Outcome> outcomes) {
    if (!outcomes.isEmpty()) {
      bytes.addAndGet(outcomes.stream().mapToLong(Outcome::bytes).sum());
      batches.add(outcomes);
    }
  }

  @Override
  public void end() {
    batches.add(List.of());
  }

  @Override
  public List<Outcome> take() throws InterruptedException {
    if (!caughtUp && earlier.hasNext()) {
      return List.of(earlier.next());
    }
    caughtUp = true;
    List<Outcome> batch = batches.take();
    bytes.addAndGet(-batch.stream().mapToLong(Outcome::bytes).sum());
    return batch;
  }
}
