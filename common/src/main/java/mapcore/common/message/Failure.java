package mapcore.common.message;

import static java.util.Objects.requireNonNull;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Why an attempt at a point, or the start of a kernel, failed. */
public record Failure(Cause cause, String message, @Nullable String traceback) {
  /** The kinds of failure. Their names, in lower case, are stored and shown. */
  public enum Cause {
    /** The function raised an error, or its value cannot travel. */
    ERROR,
    /** The command ended with a status other than zero. */
    EXIT,
    /** The kernel died. */
    CRASH,
    TIMEOUT,
    /** The consumer died, again and again. */
    LOST,
    /** The host cannot start the kernel at all. */
    HOST;

    public String word() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  public Failure {
    requireNonNull(cause);
    requireNonNull(message);
  }

  public static Failure of(Cause cause, String message) {
    return new Failure(cause, message, null);
  }
}
