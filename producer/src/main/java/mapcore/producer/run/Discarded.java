package mapcore.producer.run;

/** An attempt that took a core's time and did not become an outcome. */
public record Discarded(
    long position, Origin origin, Reason reason, long startedMicros, long micros) {
  /** Why not. The names, in lower case, are stored. */
  public enum Reason {
    /** Another copy won. */
    DUPLICATE,
    /** It failed, and the point was tried again. */
    RETRIED,
    /** Its consumer was lost. */
    LOST
  }
}
