package mapcore;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A slot that evaluates one point at a time, as it was at one moment. Immutable. */
public final class Core {
  // No record: its constructor would be public, and it could never gain a component.
  private final String host;
  private final int id;
  private final String state;

  Core(String host, int id, String state) {
    this.host = host;
    this.id = id;
    this.state = state;
  }

  /** {@return its host; {@code localhost} for this machine without SSH} */
  public String host() {
    return host;
  }

  /** {@return its number in its fleet} */
  public int id() {
    return id;
  }

  /** {@return "starting", "idle", "busy", "draining" or "lost"; later releases may add states} */
  public String state() {
    return state;
  }

  /** Cores are equal if host and id are, whatever their states. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Core core && host.equals(core.host) && id == core.id;
  }

  @Override
  public int hashCode() {
    return Objects.hash(host, id);
  }

  /** Returns {@code HOST[ID]}, as {@link MapCore#removeCores} takes it. */
  @Override
  public String toString() {
    return host + "[" + id + "]";
  }
}
