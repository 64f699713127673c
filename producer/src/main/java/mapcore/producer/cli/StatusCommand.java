package mapcore.producer.cli;

import java.util.Locale;
import java.util.concurrent.Callable;
import mapcore.producer.run.ExitCode;
import mapcore.producer.run.Home;
import mapcore.producer.store.RunStatus;
import mapcore.producer.store.RunStore;
import mapcore.producer.store.Runs;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code mapcore status}. */
@Command(
    name = "status",
    description = "Show where a run stands.",
    footer = {"%nExamples:", "  mapcore status last", "  mapcore status scan --json"})
final class StatusCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "RUN",
      arity = "0..1",
      description = "An id, a name or last (the default).")
  private String run = "last";

  @Option(names = "--json", description = "Print a JSON object.")
  private boolean json;

  @Override
  public Integer call() {
    try (RunStore store = new Runs(Home.directory()).open(run)) {
      RunListing listing = RunListing.of(store);
      new Terminal(1).answer(json ? listing.json() : describe(listing, store));
      return ExitCode.OK;
    }
  }

  private static String describe(RunListing listing, RunStore store) {
    RunStatus status = listing.status();
    RunStatus.Call call = status.lastCall();
    Table table =
        new Table()
            .row("run", status.id() + (status.name() == null ? "" : " (" + status.name() + ")"))
            .row(
                "state",
                listing.state().word()
                    + (listing.state() == RunStatus.State.RUNNING
                        ? ", process " + call.master().pid() + " on " + call.master().host()
                        : ""))
            .row("function", listing.function())
            .row(
                "points",
                String.format(
                    Locale.ROOT,
                    "%,d%s: %,d ok, %,d failed, %,d pending",
                    status.points(),
                    status.inputComplete() ? "" : " of an unfinished input",
                    status.ok(),
                    status.failed(),
                    status.pending()))
            .row("started", listing.created())
            .row("seed", store.seed())
            .row("file", store.file());
    if (call.message() != null) {
      table.row("error", call.message().lines().findFirst().orElse(""));
    }
    return table.toString();
  }
}
