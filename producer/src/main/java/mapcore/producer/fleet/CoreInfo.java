package mapcore.producer.fleet;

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
}
