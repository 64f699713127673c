package mapcore.consumer;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Divides a consumer's cores among calls. Calls with points waiting get equal numbers of cores; a
 * core that cannot be divided takes turns. No I/O, no clock, not thread-safe.
 *
 * @param <C> a call
 */
final class Shares<C> {
  /**
   * A core stays this long with a call before it takes turns, because a switch costs a few round
   * trips.
   */
  static final long TURN_MILLIS = 1000;

  private record Turn<C>(C call, long since) {}

  private final Map<Integer, Turn<C>> turns = new HashMap<>();

  /**
   * When each call last gained or lost a core; of equals, the one that has waited longest goes
   * first.
   */
  private final Map<C, Long> changed = new HashMap<>();

  /** The call that a core should serve now, of those that are open to it. */
  @Nullable C choose(int core, List<C> open, Predicate<C> hungry, long now) {
    Turn<C> turn = turns.get(core);
    if (turn != null && open.size() == 1 && open.get(0).equals(turn.call())) {
      return turn.call();
    }
    turns.remove(core);
    C current = turn != null && open.contains(turn.call()) ? turn.call() : null;
    C rival =
        open.stream()
            .filter(call -> !call.equals(current) && hungry.test(call))
            .min(
                Comparator.comparingLong(this::coresOf)
                    .thenComparingLong(call -> changed.getOrDefault(call, Long.MIN_VALUE)))
            .orElse(null);
    if (turn != null
        && current != null
        && (rival == null || (hungry.test(current) && !isOwed(rival, current, now)))) {
      turns.put(core, turn);
      return current;
    }
    // With no points waiting anywhere, a core can still repeat overdue ones.
    C chosen =
        rival != null
            ? rival
            : open.stream().min(Comparator.comparingLong(this::coresOf)).orElse(null);
    if (chosen != null) {
      turns.put(core, new Turn<>(chosen, now));
      changed.put(chosen, now);
    }
    if (current != null) {
      changed.put(current, now);
    }
    return chosen;
  }

  void forget(C call) {
    changed.remove(call);
    turns.values().removeIf(turn -> turn.call().equals(call));
  }

  private boolean isOwed(C rival, C current, long now) {
    long difference = coresOf(current) - coresOf(rival);
    Long rivalChanged = changed.get(rival);
    boolean turnIsOver =
        rivalChanged == null || now - changed.getOrDefault(current, now) >= TURN_MILLIS;
    return difference > 0 || (difference == 0 && turnIsOver);
  }

  private long coresOf(C call) {
    return turns.values().stream().filter(turn -> turn.call().equals(call)).count();
  }
}
