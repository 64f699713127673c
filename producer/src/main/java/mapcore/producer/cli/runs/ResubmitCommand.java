package mapcore.producer.cli.runs;

import java.util.function.UnaryOperator;
import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.job.Job;
import mapcore.producer.job.RunOptions;
import mapcore.producer.store.Runs;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code mapcore resubmit}. */
@Command(
    name = "resubmit",
    description =
        "Evaluate a run's failed and unfinished points with the function's files as they are now, and print the whole result.",
    footer = {
      "%nExamples:",
      "  mapcore resubmit last",
      "  mapcore resubmit scan --retries 2 --timeout 2h",
      "  mapcore resubmit scan --all"
    })
public final class ResubmitCommand extends ResumeCommand {
  @Option(names = "--all", description = "Evaluate every point again, as a new run.")
  private boolean all;

  @Override
  Job takeUp(Runs runs, String run, UnaryOperator<RunOptions> changes, Terminal terminal) {
    return all
        ? Job.repeat(runs, run, changes, terminal)
        : Job.resubmit(runs, run, changes, terminal);
  }
}
