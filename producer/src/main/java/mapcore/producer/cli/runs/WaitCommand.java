package mapcore.producer.cli.runs;

import static java.util.Objects.requireNonNullElse;

import java.util.concurrent.Callable;
import mapcore.common.Threads;
import mapcore.producer.cli.flags.MessageFlags;
import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.run.ExitCode;
import mapcore.producer.run.Home;
import mapcore.producer.store.RunStatus;
import mapcore.producer.store.RunStore;
import mapcore.producer.store.Runs;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code mapcore wait}. */
@Command(
    name = "wait",
    description = "Wait for a run to end, and end with its exit code.",
    footer = {"%nExample:", "  mapcore wait last && mapcore results last"})
public final class WaitCommand implements Callable<Integer> {
  private static final long POLL_MILLIS = 100;

  @Parameters(paramLabel = "RUN", description = "An id, a name or last.")
  private String run = "";

  @Mixin private MessageFlags messages;

  @Override
  public Integer call() {
    Terminal terminal = messages.terminal();
    try (RunStore store = new Runs(Home.directory()).open(run)) {
      RunStatus status = awaitEnd(store, Long.MAX_VALUE);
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

  /** The run once it has ended, or as it is after {@code millis}. */
  static RunStatus awaitEnd(RunStore store, long millis) {
    long started = Threads.now();
    while (store.status().state() == RunStatus.State.RUNNING && Threads.now() - started < millis) {
      Threads.sleep(POLL_MILLIS);
    }
    // Read afresh: a master that has just been found gone may have stored its end since the last
    // look.
    return store.status();
  }
}
