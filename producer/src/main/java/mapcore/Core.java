package mapcore;

/**
 * A slot that evaluates one point at a time, as it was at one moment.
 *
 * @param host its host; {@code localhost} for this machine without SSH
 * @param id its number in its fleet
 * @param state "starting", "idle", "busy", "draining" or "lost"
 */
public record Core(String host, int id, String state) {
  /** Returns {@code HOST[ID]}, as {@link MapCore#removeCores} takes it. */
  @Override
  public String toString() {
    return host + "[" + id + "]";
  }
}
