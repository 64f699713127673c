package mapcore.producer.cli.runs;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import mapcore.common.ProcessIdentity;
import mapcore.common.value.Json;
import mapcore.producer.broker.GivenBroker;
import mapcore.producer.cli.flags.MessageFlags;
import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.job.Job;
import mapcore.producer.launch.ThisProgram;
import mapcore.producer.run.ExitCode;
import mapcore.producer.run.Home;
import mapcore.producer.store.Runs;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code mapcore submit}. */
@Command(
    name = "submit",
    customSynopsis = "mapcore submit [OPTION...] [--] [COMMAND...] [::: VALUE...]...",
    description = "Start a run in the background, and print its id. It outlives the terminal.",
    footer = {
      "%nExamples:",
      "  mapcore submit --name scan --python scan.py:xsec --range 1:100000 -S pc380",
      "  mapcore wait scan && mapcore results scan -o scan.csv"
    })
public final class SubmitCommand implements Callable<Integer> {
  @Mixin private NewRun run;

  @Override
  public Integer call() throws IOException {
    Terminal terminal = run.call.messages.terminal();
    Job.Draft draft = run.draft(terminal, true);
    if (run.dry) {
      return run.rehearse(draft, terminal);
    }
    Runs runs = new Runs(Home.directory());
    GivenBroker broker = run.call.cores.brokerOf(draft.options().cores());
    String id;
    Process master;
    try (Job job = Job.create(runs, draft)) {
      id = job.store().id();
      master =
          ThisProgram.startDetached(
              List.of(
                  "internal-master",
                  "--msg-level",
                  Integer.toString(run.call.messages.level()),
                  id),
              runs.log(id));
      job.store().calls().handOver(ProcessIdentity.of(master.toHandle()));
    }
    try (OutputStream stdin = master.getOutputStream()) {
      stdin.write(Json.write(new BackgroundMaster.Secrets(broker)));
    }
    terminal.answer(id);
    terminal.info(
        "submitted; follow it with mapcore status " + id + " --watch, or in " + runs.log(id));
    return ExitCode.OK;
  }

  /** The master of a submitted run. It begins when its stdin ends. */
  @Command(name = "internal-master", hidden = true)
  public static final class BackgroundMaster implements Callable<Integer> {
    record Secrets(@Nullable GivenBroker broker) {}

    @Mixin private MessageFlags messages;
    @Parameters private String id = "";

    @Override
    public Integer call() throws IOException {
      Secrets secrets = Json.read(new BufferedInputStream(System.in).readAllBytes(), Secrets.class);
      Terminal terminal = messages.terminal();
      Job job = Job.resume(new Runs(Home.directory()), id, UnaryOperator.identity(), terminal);
      return new Foreground(job, terminal, false).resume(choice -> secrets.broker());
    }
  }
}
