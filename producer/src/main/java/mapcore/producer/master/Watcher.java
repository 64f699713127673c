package mapcore.producer.master;

import java.util.List;
import mapcore.producer.run.Outcome;

/** Follows a call. */
public interface Watcher {
  /** These outcomes are now in the run store. Called from one thread, which must not be held up. */
  default void recorded(List<Outcome> outcomes) {}

  /** Whether no more points should be started until the watcher has caught up. */
  default boolean isBehind() {
    return false;
  }

  /** Called a few times a second, from the master's thread. */
  default void advanced(Progress progress) {}

  /** Tells all of these. */
  static Watcher all(List<Watcher> watchers) {
    return new Watcher() {
      @Override
      public void recorded(List<Outcome> outcomes) {
        watchers.forEach(watcher -> watcher.recorded(outcomes));
      }

      @Override
      public boolean isBehind() {
        return watchers.stream().anyMatch(Watcher::isBehind);
      }

      @Override
      public void advanced(Progress progress) {
        watchers.forEach(watcher -> watcher.advanced(progress));
      }
    };
  }
}
