package mapcore.producer.fleet;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import mapcore.producer.ssh.Host;

/**
 * A core of a fleet.
 *
 * @param state "starting", "idle", "busy", "draining", "lost" while its consumer is away, or
 *     "stopped" until its fleet is started
 */
public record CoreInfo(String host, int id, String state) {
  /** As the paper names a core: {@code HOST[ID]}. */
  public String label() {
    return host + "[" + id + "]";
  }

  /**
   * How many of these cores each host has that its load does not show, as it does a running point.
   */
  public static Map<Host, Integer> unseenInLoad(List<CoreInfo> cores) {
    return cores.stream()
        .filter(core -> !core.state.equals("busy") && !core.state.equals("draining"))
        .collect(Collectors.toMap(core -> Host.parse(core.host), core -> 1, Integer::sum));
  }
}
