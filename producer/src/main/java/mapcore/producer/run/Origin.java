package mapcore.producer.run;

/** The core that made an attempt, and the short hash of the function that it had. */
public record Origin(String host, int core, String function) {}
