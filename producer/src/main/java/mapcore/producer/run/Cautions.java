package mapcore.producer.run;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import mapcore.common.Caution;

/**
 * A run's cautions. Each is told once, and is kept with the run, even if it arose before the run
 * was stored. Thread-safe.
 */
public final class Cautions {
  /** Many hosts or columns with one fault each must not bury the results. */
  static final int MOST = 50;

  private static final Caution TOO_MANY =
      Caution.of("there are more than " + MOST + " cautions", "mend these to see the rest");

  private final Notices notices;
  private final Set<Caution> known = new LinkedHashSet<>();
  private Consumer<Caution> keeper = caution -> {};

  public Cautions(Notices notices) {
    this.notices = notices;
  }

  public synchronized void add(Caution caution) {
    Caution next = known.size() < MOST || known.contains(caution) ? caution : TOO_MANY;
    if (known.add(next)) {
      notices.tell(Notices.Level.CAUTION, next.text());
      keeper.accept(next);
    }
  }

  /** Hands {@code store} the cautions so far, and each one that follows. */
  public synchronized void keepIn(Consumer<Caution> store) {
    keeper = store;
    known.forEach(store);
  }
}
