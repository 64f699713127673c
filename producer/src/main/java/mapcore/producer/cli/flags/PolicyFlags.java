package mapcore.producer.cli.flags;

import mapcore.common.Fault;
import mapcore.producer.run.Bounds;
import mapcore.producer.run.Policy;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options on scheduling and failure. */
final class PolicyFlags {

  @Option(
      names = "--patch-size",
      paramLabel = "N",
      description =
          "Points in the first patches (default: 5); later ones follow the measured time.")
  private @Nullable Integer patchSize;

  @Option(names = "--fixed-patches", description = "Keep every patch at --patch-size.")
  private boolean fixed;

  @Option(
      names = "--duplicate",
      paramLabel = "on|off",
      description =
          "Let idle cores repeat overdue points at the end (default: on for functions; off for commands and with --return).")
  private @Nullable String duplicate;

  @Option(
      names = "--retries",
      paramLabel = "N",
      description =
          "Further tries for a point that fails, on another host where there is one (default: 0).")
  private @Nullable Integer retries;

  @Option(
      names = "--timeout",
      paramLabel = "DURATION",
      description = "Fail a point that takes longer, as in 30s or 2h (0: never).")
  private @Nullable String timeout;

  @Option(
      names = "--start-timeout",
      paramLabel = "DURATION",
      description = "Give up on a kernel that has not started by then (default: 60s).")
  private @Nullable String startTimeout;

  @Option(
      names = "--halt",
      paramLabel = "N|N%",
      description = "Stop when N points, or N%% of all, have failed (0: never).")
  private @Nullable String halt;

  @Option(
      names = "--recycle",
      paramLabel = "N",
      description = "Start a new kernel after N points (0: never).")
  private @Nullable Integer recycle;

  @Option(
      names = "--wait",
      paramLabel = "DURATION",
      description = "How long to wait with no core or no broker (default: 5m).")
  private @Nullable String wait;

  @Option(
      names = "--warm",
      description = "Let a fleet keep this function's kernels for the next call with --warm.")
  private boolean warm;

  /** {@code base}, with what these options say. */
  Policy over(Policy base) {
    if (duplicate != null && !duplicate.equals("on") && !duplicate.equals("off")) {
      throw Fault.badInput("--duplicate " + duplicate + ": use on or off");
    }
    return new Policy(
        Bounds.within("--patch-size", patchSize, 1, Policy.LARGEST_PATCH, base.patchSize()),
        fixed || base.fixedPatches(),
        duplicate == null ? base.duplicate() : duplicate.equals("on"),
        Bounds.within("--retries", retries, 0, Integer.MAX_VALUE, base.retries()),
        timeout == null ? base.timeoutMillis() : Durations.millis("--timeout", timeout),
        halt == null ? base.halt() : halt(halt),
        Bounds.within("--recycle", recycle, 0, Integer.MAX_VALUE, base.recycle()),
        wait == null ? base.waitMillis() : Durations.millis("--wait", wait),
        warm || base.warm(),
        startTimeout == null
            ? base.startMillis()
            : Long.valueOf(Durations.millis("--start-timeout", startTimeout)));
  }

  private static Policy.@Nullable Halt halt(String text) {
    boolean percent = text.endsWith("%");
    if (!text.matches("\\d{1,15}|(\\d{1,2}(\\.\\d+)?|100)%")) {
      throw Fault.badInput(
          "--halt " + text + ": write a number of failures, or a percentage such as 10%");
    }
    double amount = Double.parseDouble(text.replace("%", ""));
    return amount == 0 ? null : new Policy.Halt(amount, percent);
  }
}
