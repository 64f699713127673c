package mapcore.producer.run;

/** The core that made an attempt, and the short hash of the function that it had. */
public record Origin(String host, int core, String function) {
  /** For a point that fails on the master, without reaching a core. */
  public static Origin ofMaster(String function) {
    return new Origin("localhost", 0, function);
  }

  public boolean isCore() {
    return core > 0;
  }
}
