package mapcore.producer.run;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Locale;

/** How fast a count has grown of late. Not thread-safe. */
public final class Rate {
  /**
   * The window is at least this long, and has this many changes, so slow points have a rate too.
   */
  private static final long WINDOW_MILLIS = 15_000;

  private static final int CHANGES = 30;

  private record Sample(long millis, long count) {}

  private final Deque<Sample> samples = new ArrayDeque<>();

  /**
   * Takes in the count at a time, and gives its growth a second. The first time starts the clock.
   */
  public double perSecond(long millis, long count) {
    if (samples.isEmpty() || samples.getLast().count != count) {
      samples.add(new Sample(millis, count));
    }
    while (samples.size() > CHANGES && millis - samples.getFirst().millis > WINDOW_MILLIS) {
      samples.removeFirst();
    }
    Sample first = samples.getFirst();
    return (count - first.count) * 1000.0 / Math.max(1, millis - first.millis);
  }

  /** "12,000/s", "3.5/s", "12/min", "0.5/h". */
  public static String text(double perSecond) {
    if (perSecond == 0) {
      return "0/s";
    }
    int seconds = perSecond >= 1 ? 1 : perSecond * 60 >= 1 ? 60 : 3600;
    double rate = perSecond * seconds;
    return String.format(
        Locale.ROOT,
        rate < 10 ? "%.1f/%s" : "%,.0f/%s",
        rate,
        seconds == 1 ? "s" : seconds == 60 ? "min" : "h");
  }
}
