package mapcore.producer.run;

import java.util.List;
import java.util.Map;

/**
 * What a call is doing at one moment.
 *
 * @param cores the live cores of each host
 * @param longestRunning the few points that have run longest
 * @param rates what each host has given to the call; only in a stored heartbeat
 */
public record Activity(
    Map<String, Integer> cores, List<Running> longestRunning, Map<String, HostRate> rates) {
  public static final Activity NONE = new Activity(Map.of(), List.of());

  public Activity(Map<String, Integer> cores, List<Running> longestRunning) {
    this(cores, longestRunning, Map.of());
  }

  /** A host's outcomes, the failures among them, and its recent rate. */
  public record HostRate(long points, long failed, double perSecond) {}

  /** A point on a core. */
  public record Running(long position, String host, int core, long millis) {}

  public int coreCount() {
    return cores.values().stream().mapToInt(Integer::intValue).sum();
  }
}
