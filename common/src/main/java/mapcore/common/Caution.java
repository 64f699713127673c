package mapcore.common;

import static java.util.Objects.requireNonNull;

/**
 * A reason why a run may not give what a serial loop would. Equal cautions are one.
 *
 * @param text the cause, and after a semicolon the mend
 * @param ofInput whether it is about the points, and so holds whatever becomes of the function
 */
public record Caution(String text, boolean ofInput) {
  public Caution {
    requireNonNull(text);
  }

  /** About the function, or the cores that evaluate it. */
  public static Caution of(String cause, String mend) {
    return new Caution(cause + "; " + mend, false);
  }

  /** About how the points were read. */
  public static Caution ofInput(String cause, String mend) {
    return new Caution(cause + "; " + mend, true);
  }
}
