package mapcore.producer.cli;

import java.util.List;
import mapcore.common.Threads;
import mapcore.common.value.Units;
import mapcore.producer.master.Watcher;
import mapcore.producer.run.Outcome;
import mapcore.producer.store.RunStatus;

/** Adds up a call, for the line that closes it. */
final class Summary implements Watcher {
  private final long started = Threads.now();
  private long points;

  @Override
  public synchronized void recorded(List<Outcome> outcomes) {
    points += outcomes.size();
  }

  synchronized void print(RunStatus status, Terminal terminal) {
    terminal.info(
        "run "
            + status.id()
            + ": "
            + Units.count(points, "point")
            + " in "
            + Units.duration(Threads.now() - started));
  }
}
