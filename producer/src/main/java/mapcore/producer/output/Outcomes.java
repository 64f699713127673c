package mapcore.producer.output;

import java.util.List;
import mapcore.producer.master.Watcher;
import mapcore.producer.run.Outcome;

/** Outcomes on their way from a call to one reader. */
public interface Outcomes extends Watcher {
  /** Waits for the next outcomes. None means that no more will come. */
  List<Outcome> take() throws InterruptedException;

  /** The call is over. */
  void end();
}
