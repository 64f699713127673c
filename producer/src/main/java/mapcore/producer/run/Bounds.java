package mapcore.producer.run;

import java.util.function.Function;
import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;

/** Checks the number that an option was given. */
public final class Bounds {
  private Bounds() {}

  /** The value, or {@code otherwise} if there is none. */
  public static int within(
      String option, @Nullable Integer value, int least, int most, int otherwise) {
    return value == null ? otherwise : require(option, value, least, most, Fault::badInput);
  }

  /** The value, or throws what {@code refusal} makes of the message. */
  public static int require(
      String option, int value, int least, int most, Function<String, RuntimeException> refusal) {
    if (value < least || value > most) {
      throw refusal.apply(
          option
              + " "
              + value
              + ": use "
              + least
              + (most == Integer.MAX_VALUE ? " or more" : " to " + most));
    }
    return value;
  }
}
