package mapcore.producer.cli.runs;

import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import mapcore.producer.cli.flags.CallFlags;
import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.job.CoreChoice;
import mapcore.producer.job.Cores;
import mapcore.producer.job.Job;
import mapcore.producer.job.RunOptions;
import mapcore.producer.output.Destination;
import mapcore.producer.run.Home;
import mapcore.producer.store.Runs;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code mapcore resume}. */
@Command(
    name = "resume",
    description =
        "Evaluate a run's unfinished points with the function as stored, and print the whole result. The run's options are reused unless given anew.",
    footer = {
      "%nExamples:",
      "  mapcore resume last",
      "  mapcore resume scan -S 16/pc381 -o scan.csv"
    })
public class ResumeCommand implements Callable<Integer> {
  @Parameters(paramLabel = "RUN", description = "An id, a name or last.")
  String run = "";

  @Mixin private CallFlags call;

  Job takeUp(Runs runs, UnaryOperator<RunOptions> changes, Terminal terminal) {
    return Job.resume(runs, run, changes);
  }

  @Override
  public final Integer call() {
    Terminal terminal = call.messages.terminal();
    Job job =
        takeUp(
            new Runs(Home.directory()),
            stored -> {
              RunOptions options = call.over(stored);
              new Destination(options.output().file(), terminal.stdout())
                  .check(options.inputs().stream().map(Path::of).toList());
              return options;
            },
            terminal);
    CoreChoice choice = job.options().cores();
    return new Foreground(job, terminal, true)
        .run(
            () ->
                job.hasWork()
                    ? Cores.open(Home.directory(), choice, call.cores.brokerOf(choice), terminal)
                    : Cores.none());
  }
}
