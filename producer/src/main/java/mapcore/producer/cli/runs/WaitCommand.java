package mapcore.producer.cli.runs;

import static java.util.Objects.requireNonNullElse;

import java.util.concurrent.Callable;
import mapcore.producer.cli.flags.MessageFlags;
import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.run.ExitCode;
import mapcore.producer.store.RunStatus;
import mapcore.producer.store.RunStore;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code mapcore wait}. */
@Command(
    name = "wait",
    description = "Wait for a run to end, and end with its exit code.",
    footer = {"%nExample:", "  mapcore wait last && mapcore results last"})
public final class WaitCommand implements Callable<Integer> {

  @Mixin private RunWord.Required run;

  @Mixin private MessageFlags messages;

  @Override
  public Integer call() {
    Terminal terminal = messages.terminal();
    try (RunStore store = run.open()) {
      RunStatus status = store.awaitEnd(Long.MAX_VALUE);
      terminal.repeat(store.cautions().all());
      int code = requireNonNullElse(status.lastCall().exitCode(), ExitCode.UNAVAILABLE);
      if (code == ExitCode.POINTS_FAILED) {
        new PointMessages(terminal).conclude(store, status);
      } else if (code != ExitCode.OK) {
        String message = status.lastCall().message();
        terminal.insist(
            "run "
                + status.id()
                + " "
                + (code == ExitCode.BAD_INPUT ? "failed" : "was " + status.state().word())
                + (message == null ? "" : ": " + message));
        terminal.insist(
            "to go on:  mapcore "
                + (code == ExitCode.BAD_INPUT ? "resubmit " : "resume ")
                + status.id());
      }
      return code;
    }
  }
}
