package mapcore.producer.run;

import java.util.List;
import java.util.Map;

/**
 * What a call is doing at one moment.
 *
 * @param cores the live cores of each host
 * @param longestRunning the few points that have run longest
 */
public record Activity(Map<String, Integer> cores, List<Running> longestRunning) {
  public static final Activity NONE = new Activity(Map.of(), List.of());

  /** A point on a core. */
  public record Running(long position, String host, int core, long millis) {}

  public int coreCount() {
    return cores.values().stream().mapToInt(Integer::intValue).sum();
  }
}
