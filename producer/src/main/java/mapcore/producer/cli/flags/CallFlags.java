package mapcore.producer.cli.flags;

import mapcore.producer.job.RunOptions;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * The options of every command that makes a call. On resume and resubmit they override the stored
 * ones.
 */
public final class CallFlags {
  @Mixin public CoreFlags cores;
  @Mixin private PolicyFlags policy;
  @Mixin private OutputFlags output;

  @Option(
      names = "--unordered",
      description = "Print each result as it comes, not in the order of the points.")
  private boolean unordered;

  @Mixin public MessageFlags messages;

  /** {@code base}, with what these options say. */
  public RunOptions over(RunOptions base) {
    return new RunOptions(
        base.function(),
        policy.over(base.policy()),
        cores.choice().orElse(base.cores()),
        output.over(base.output(), unordered),
        base.inputs());
  }
}
