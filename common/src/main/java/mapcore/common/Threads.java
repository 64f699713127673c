package mapcore.common;

import java.util.concurrent.ThreadFactory;

/** Background threads, which never keep a JVM alive. */
public final class Threads {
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

  /** Waits at most {@code millis} for a thread's end, and keeps the interrupt flag. */
  public static void join(Thread thread, long millis) {
    try {
      thread.join(Math.max(1, millis));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Milliseconds on a clock that never goes back. */
  public static long now() {
    return System.nanoTime() / 1_000_000;
  }
}
