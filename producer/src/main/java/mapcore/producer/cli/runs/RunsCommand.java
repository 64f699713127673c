package mapcore.producer.cli.runs;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import mapcore.common.Fault;
import mapcore.producer.cli.terminal.JsonObject;
import mapcore.producer.cli.terminal.Table;
import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.run.ExitCode;
import mapcore.producer.run.Home;
import mapcore.producer.store.RunStatus;
import mapcore.producer.store.RunStore;
import mapcore.producer.store.Runs;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code mapcore runs}. */
@Command(
    name = "runs",
    description = "List the stored runs, oldest first.",
    footer = {"%nExamples:", "  mapcore runs", "  mapcore runs --json"})
public final class RunsCommand implements Callable<Integer> {
  @Option(names = "--json", description = "Print a JSON array.")
  private boolean json;

  @Override
  public Integer call() {
    Terminal terminal = new Terminal(1);
    Runs runs = new Runs(Home.directory());
    List<RunListing> listings = new ArrayList<>();
    for (String id : runs.ids()) {
      try (RunStore store = runs.open(id)) {
        listings.add(RunListing.of(store));
      } catch (Fault e) {
        terminal.warn(Fault.describe(e));
      }
    }
    if (json) {
      terminal.answer(JsonObject.array(listings, RunListing::json));
    } else if (listings.isEmpty()) {
      terminal.info("there are no runs yet");
    } else {
      Table table =
          new Table().row("ID", "NAME", "STATE", "POINTS", "OK", "FAILED", "STARTED", "FUNCTION");
      for (RunListing run : listings) {
        RunStatus status = run.status();
        table.row(
            status.id(),
            requireNonNullElse(status.name(), "-"),
            run.state().word(),
            status.points(),
            status.ok(),
            status.failed(),
            run.created(),
            run.shortFunction());
      }
      terminal.answer(table.toString());
    }
    return ExitCode.OK;
  }
}
