package mapcore.producer.output;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import mapcore.common.Caution;
import mapcore.common.Threads;
import mapcore.producer.master.Watcher;
import mapcore.producer.run.Outcome;
import mapcore.producer.store.RunStatus;
import mapcore.producer.store.RunStore;
import org.jspecify.annotations.Nullable;

/** Writes a call's results: to a stream as they become known, or to a file once all are. */
public final class Printer {
  private final OutputChoice choice;
  private final RunStore store;
  private final Destination destination;
  private final Consumer<Caution> cautions;
  private final boolean oldFailures;
  private final @Nullable Outcomes outcomes;
  private final CompletableFuture<Boolean> whole = new CompletableFuture<>();
  private final CompletableFuture<Boolean> written = new CompletableFuture<>();

  private boolean started;

  /** With {@code oldFailures} false, failures of earlier calls are about to be replaced. */
  public Printer(
      OutputChoice choice,
      Destination destination,
      RunStore store,
      boolean oldFailures,
      Consumer<Caution> cautions) {
    this.choice = choice;
    this.destination = destination;
    this.store = store;
    this.cautions = cautions;
    this.oldFailures = oldFailures;
    outcomes =
        !destination.isStream()
            ? null
            : choice.unordered()
                ? new AsRecorded(store, oldFailures)
                : new InOrder(store, oldFailures);
  }

  /**
   * Starts to write, and returns what the call must tell. {@code onFailure} runs if the output
   * breaks.
   */
  public Watcher start(Runnable onFailure) {
    Outcomes source = outcomes;
    if (source == null) {
      return Watcher.all(List.of());
    }
    RunStatus status = store.status();
    boolean stored =
        status.inputComplete() && status.pending() == 0 && (oldFailures || status.failed() == 0);
    Layout layout = OutputFormat.named(choice.format()).layout(store, stored, cautions);
    started = true;
    Threads.start(
        "printer",
        () -> {
          try {
            destination.write(out -> copy(source, layout, out));
            written.complete(true);
          } catch (RuntimeException e) {
            written.completeExceptionally(e);
            onFailure.run();
          }
        });
    return source;
  }

  private void copy(Outcomes source, Layout layout, OutputStream out) throws IOException {
    try {
      for (List<Outcome> batch = source.take(); !batch.isEmpty(); batch = source.take()) {
        for (Outcome outcome : batch) {
          layout.write(outcome, out);
        }
        out.flush();
      }
    } catch (InterruptedException e) {
      throw new InterruptedIOException();
    }
    layout.release(out);
    if (whole.join()) {
      layout.finish(out);
    }
  }

  /**
   * Returns when all is written, or throws why it is not. A file is written only if the run is
   * {@code complete}.
   */
  public void finish(boolean complete) {
    whole.complete(complete);
    if (outcomes == null) {
      if (complete) {
        destination.write(
            OutputFormat.named(choice.format()), store, store.outcomes().all(), cautions);
      }
      return;
    }
    if (!started) {
      return;
    }
    outcomes.end();
    try {
      written.join();
    } catch (CompletionException e) {
      throw (RuntimeException) requireNonNull(e.getCause());
    }
  }
}
