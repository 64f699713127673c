package mapcore.producer.cli.runs;

import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import mapcore.producer.cli.flags.CallFlags;
import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.job.Job;
import mapcore.producer.job.RunOptions;
import mapcore.producer.output.Destination;
import mapcore.producer.run.Home;
import mapcore.producer.store.Runs;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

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
  @Mixin private RunWord.Required word;

  @Mixin private CallFlags call;

  Job takeUp(Runs runs, String run, UnaryOperator<RunOptions> changes, Terminal terminal) {
    return Job.resume(runs, run, changes, terminal);
  }

  @Override
  public final Integer call() {
    Terminal terminal = call.messages.terminal();
    Runs runs = new Runs(Home.directory());
    String id = runs.resolve(word.reference());
    Job job =
        takeUp(
            runs,
            id,
            stored -> {
              RunOptions options = call.over(stored);
              new Destination(options.output().file(), terminal.stdout())
                  .check(options.inputs(), runs.file(id));
              return options;
            },
            terminal);
    return new Foreground(job, terminal, true).resume(call.cores::brokerOf);
  }
}
