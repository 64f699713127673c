package mapcore.common;

import java.util.concurrent.ThreadFactory;
import java.util.function.BooleanSupplier;

/** Background threads, which never keep a JVM alive. */
public final class Threads {
  /** A wait that is counted in steps loses only one of them when the process is suspended. */
  private static final long STEP_MILLIS = 20;

  private Threads() {}

  /** Starts a daemon thread named {@code mapcore-NAME}. */
  public static Thread start(String name, Runnable body) {
    Thread thread = named(name).newThread(body);
    thread.start();
    return thread;
  }

  /** Makes such threads for a pool. */
  public static ThreadFactory named(String name) {
    return body -> {
      Thread thread = new Thread(body, "mapcore-" + name);
      thread.setDaemon(true);
      return thread;
    };
  }

  /** Sleeps; returns false, with the interrupt flag kept, if the thread was interrupted. */
  public static boolean sleep(long millis) {
    try {
      Thread.sleep(millis);
      return true;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  /**
   * Waits for a thread's end, for {@code millis} of steps at most, and keeps the interrupt flag.
   */
  public static void join(Thread thread, long millis) {
    try {
      for (long left = Math.max(1, millis); left > 0 && thread.isAlive(); left -= STEP_MILLIS) {
        thread.join(Math.min(left, STEP_MILLIS));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Whether a condition comes to hold within {@code millis} of steps, or before an interrupt. */
  public static boolean await(BooleanSupplier condition, long millis) {
    long left = millis;
    while (!condition.getAsBoolean() && left > 0 && sleep(Math.min(left, STEP_MILLIS))) {
      left -= STEP_MILLIS;
    }
    return condition.getAsBoolean();
  }

  /** Milliseconds on a clock that never goes back. */
  public static long now() {
    return System.nanoTime() / 1_000_000;
  }
}
