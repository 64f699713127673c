package mapcore.producer.ssh;

import mapcore.common.Fault;
import mapcore.common.Limits;
import org.jspecify.annotations.Nullable;

/**
 * Some cores on one machine.
 *
 * @param cores 0 if the user gave no number
 * @param host null for this machine, reached without SSH
 */
public record HostCores(int cores, @Nullable Host host) {
  /** Reads {@code [N/]HOST}, where the host {@code :} is this machine. */
  public static HostCores parse(String text) {
    int slash = text.indexOf('/');
    int cores = 0;
    if (slash >= 0) {
      String count = text.substring(0, slash);
      cores = count.matches("\\d{1,9}") ? Integer.parseInt(count) : 0;
      if (cores < 1 || cores > Limits.CORES_PER_CONSUMER) {
        throw Fault.badInput(
            "'"
                + text
                + "': write N/HOST, with N from 1 to "
                + Limits.CORES_PER_CONSUMER
                + " cores");
      }
    }
    String host = text.substring(slash + 1);
    return new HostCores(cores, host.equals(":") ? null : Host.parse(host));
  }

  @Override
  public String toString() {
    return (cores == 0 ? "" : cores + "/") + (host == null ? ":" : host.toString());
  }
}
