package mapcore.common.message;

import java.util.Locale;

/** What a fleet's core is doing. Its consumer reports idle, busy or draining. */
public enum CoreState {
  STARTING,
  IDLE,
  BUSY,
  /** It was removed, and ends its running points. */
  DRAINING,
  /** Its consumer is away. */
  LOST,
  /** It is saved, and its fleet is not running. */
  STOPPED;

  /** As users see it. */
  public String word() {
    return name().toLowerCase(Locale.ROOT);
  }
}
