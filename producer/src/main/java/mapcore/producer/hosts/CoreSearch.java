package mapcore.producer.hosts;

import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;

/**
 * Where free cores and seats are learnt from. Null is "not given".
 *
 * @param findcores a line for {@code sh} that prints a host's name for each free core
 * @param seats a line for {@code sh} that prints the numbers of free seats and sub-seats
 * @param sublicenseFactor sub-seats to a seat; if not given, 4 with {@code seats} and else 0
 */
public record CoreSearch(
    @Nullable String findcores, @Nullable String seats, @Nullable Integer sublicenseFactor) {
  public static final CoreSearch DEFAULT = new CoreSearch(null, null, null);

  public CoreSearch {
    if (sublicenseFactor != null && sublicenseFactor < 0) {
      throw Fault.badInput("--sublicense-factor " + sublicenseFactor + ": use 0 or more");
    }
  }

  public boolean saysAnything() {
    return findcores != null || seats != null || sublicenseFactor != null;
  }
}
