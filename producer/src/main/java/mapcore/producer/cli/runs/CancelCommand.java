package mapcore.producer.cli.runs;

import java.util.concurrent.Callable;
import mapcore.common.Fault;
import mapcore.common.ProcessIdentity;
import mapcore.producer.cli.flags.MessageFlags;
import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.run.ExitCode;
import mapcore.producer.store.RunStatus;
import mapcore.producer.store.RunStore;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code mapcore cancel}. */
@Command(
    name = "cancel",
    description = "Stop a run. Its results so far are kept, and it can be resumed.",
    footer = {"%nExample:", "  mapcore cancel last"})
public final class CancelCommand implements Callable<Integer> {
  /** A master that has not ended by then is stopped or stuck, and is killed. */
  private static final long PATIENCE_MILLIS = 15_000;

  @Mixin private RunWord.Required run;

  @Mixin private MessageFlags messages;

  @Override
  public Integer call() {
    Terminal terminal = messages.terminal();
    try (RunStore store = run.open()) {
      RunStatus status = store.status();
      if (status.state() != RunStatus.State.RUNNING) {
        terminal.info(
            "run " + status.id() + " is not running; its state is " + status.state().word());
        return ExitCode.OK;
      }
      ProcessIdentity master = status.lastCall().master();
      if (!master.onThisHost()) {
        throw Fault.unavailable(
            "the master of run " + status.id() + " is on " + master.host() + "; cancel it there");
      }
      master.find().ifPresent(ProcessHandle::destroy);
      if (store.awaitEnd(PATIENCE_MILLIS).state() == RunStatus.State.RUNNING) {
        master.find().ifPresent(ProcessHandle::destroyForcibly);
      }
      store.calls().cancelIfUnended(status.lastCall().number());
      terminal.info("cancelled; to go on:  mapcore resume " + status.id());
      return ExitCode.OK;
    }
  }
}
