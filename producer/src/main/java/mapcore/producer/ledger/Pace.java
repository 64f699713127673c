package mapcore.producer.ledger;

import mapcore.producer.run.Policy;

/** Measures the time that a point takes, and sizes patches by it. */
final class Pace {
  /**
   * A patch should take about this long: its round trip then costs under 1%, and a core is soon
   * free for another call.
   */
  private static final double PATCH_MICROS = 500_000;

  /**
   * With thousands of cores patches get longer, so that the master sees about this many a second.
   */
  private static final double PATCHES_PER_SECOND = 2000;

  /** Below this, a shorter last patch would save less than its round trip costs. */
  private static final double SHORTEST_PATCH_MICROS = 20_000;

  /**
   * A patch is at most this part of a core's share of what is left, so that even with its budget
   * all cores end together.
   */
  private static final double SHARE = 0.6;

  /**
   * Before anything is known, points wait at most this long behind one that turns out to be slow.
   */
  private static final long FIRST_BUDGET_MILLIS = 200;

  /** A core may be this much slower than the mean before it gives points back. */
  private static final double BUDGET_FACTOR = 1.5;

  private static final long SHORTEST_BUDGET_MILLIS = 20;

  /** These bound the memory of the work in flight. */
  private static final int MAX_POINTS = 4096;

  private static final int MAX_POINTS_IN_FLIGHT = 200_000;
  private static final double MAX_RESULT_BYTES = 4 << 20;

  /** The mean follows about this many of the latest points, or two a core if that is more. */
  private static final int MEMORY_POINTS = 32;

  private final Policy policy;
  private final boolean indivisible;
  private double points;
  private double micros;
  private double bytes;

  Pace(Policy policy, boolean indivisible) {
    this.policy = policy;
    this.indivisible = indivisible;
  }

  /**
   * Fast cores report more points, so this mean is the one that predicts the fleet's throughput.
   */
  void measured(int count, long totalMicros, long totalBytes, int cores) {
    double kept = Math.exp(-count / (double) Math.max(MEMORY_POINTS, 2 * cores));
    points = points * kept + count;
    micros = micros * kept + totalMicros;
    bytes = bytes * kept + totalBytes;
  }

  boolean isKnown() {
    return points > 0;
  }

  double meanMicros() {
    return Math.max(1, micros / points);
  }

  /** The size of the next patch, when this many points are not yet out. */
  int size(long remaining, int cores) {
    if (policy.fixedPatches()) {
      return policy.patchSize();
    }
    long even = Math.max(1, Math.min(policy.patchSize(), (remaining + cores - 1) / cores));
    long size = even;
    if (isKnown()) {

      double target = Math.max(PATCH_MICROS, cores / PATCHES_PER_SECOND * 1e6);
      double timed =
          Math.min(
              target / meanMicros(),
              Math.max(SHARE * remaining / cores, SHORTEST_PATCH_MICROS / meanMicros()));
      double bounded =
          Math.min(
              Math.min(MAX_POINTS, MAX_POINTS_IN_FLIGHT / (double) cores),
              MAX_RESULT_BYTES / (bytes / points));
      // A function of whole patches may have a fixed cost a patch, which small ones would pay again
      // and again.
      size = Math.max(indivisible ? even : 1, (long) Math.min(timed, bounded));
    }
    return (int) (policy.recycle() > 0 ? Math.min(size, policy.recycle()) : size);
  }

  /** The time after which a patch of this size gives its unstarted points back; 0 for never. */
  long budgetMillis(int size) {
    if (policy.fixedPatches() || indivisible) {
      return 0;
    }
    return isKnown()
        ? Math.max(SHORTEST_BUDGET_MILLIS, (long) (BUDGET_FACTOR * size * meanMicros() / 1000))
        : FIRST_BUDGET_MILLIS;
  }
}
