package mapcore.producer.cli.flags;

import static java.util.Objects.requireNonNullElse;

import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;

/** Checks the number that an option was given. */
public final class Bounds {
  private Bounds() {}

  /** The value, or {@code otherwise} if there is none. */
  public static int within(
      String option, @Nullable Integer value, int least, int most, int otherwise) {
    if (value != null && (value < least || value > most)) {
      throw Fault.badInput(
          option
              + " "
              + value
              + ": use "
              + least
              + (most == Integer.MAX_VALUE ? " or more" : " to " + most));
    }
    return requireNonNullElse(value, otherwise);
  }
}
