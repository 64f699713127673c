package mapcore;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.lang.System.Logger;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import mapcore.common.Fault;
import mapcore.common.Threads;
import mapcore.common.message.Failure;
import mapcore.producer.job.Job;
import mapcore.producer.master.CoreSupply;
import mapcore.producer.master.Master;
import mapcore.producer.output.AsRecorded;
import mapcore.producer.output.FailureText;
import mapcore.producer.output.InOrder;
import mapcore.producer.output.Outcomes;
import mapcore.producer.run.ExitCode;
import mapcore.producer.run.Notices;
import mapcore.producer.run.Outcome;
import org.jspecify.annotations.Nullable;

/** One call. Its master runs on a thread of its own, and the caller's takes the results. */
final class Call<R extends @Nullable Object> {
  private static final Logger PRINTED = System.getLogger("mapcore.points");

  /** Told once how the call has ended, when its run is closed. */
  interface Ending {
    void ended(Call<?> call, String run, boolean failed);
  }

  private final Job job;
  private final Mapping mapping;
  private final Points points;
  private final Outcomes outcomes;
  private final boolean ordered;
  private final Ending ending;
  private final CompletableFuture<Master.Ending> master = new CompletableFuture<>();
  private Iterator<Outcome> batch = Collections.emptyIterator();
  private long taken;
  private volatile boolean over;
  private boolean complete;

  Call(Job job, Mapping mapping, Points points, boolean ordered, Ending ending) {
    this.job = job;
    this.mapping = mapping;
    this.points = points;
    this.ordered = ordered;
    this.ending = ending;
    outcomes = ordered ? new InOrder(job.store(), true) : new AsRecorded(job.store(), true);
  }

  void start(CoreSupply cores, Notices notices) {
    Threads.start(
        "call",
        () -> {
          try {
            master.complete(job.call(cores, outcomes, notices));
          } catch (RuntimeException | Error e) {
            master.completeExceptionally(e);
          } finally {
            points.stop();
            outcomes.end();
          }
        });
  }

  List<R> toList() {
    List<R> results = new ArrayList<>();
    try {
      boolean more = true;
      while (more) {
        more = advance(results::add, results);
      }
      return results;
    } finally {
      cancel();
    }
  }

  Stream<R> toStream() {
    Spliterator<R> results =
        new Spliterators.AbstractSpliterator<R>(Long.MAX_VALUE, ordered ? Spliterator.ORDERED : 0) {
          @Override
          public boolean tryAdvance(Consumer<? super R> action) {
            return advance(action, List.of());
          }
        };
    return StreamSupport.stream(results, false).onClose(this::cancel);
  }

  private boolean advance(Consumer<? super R> action, List<R> earlier) {
    if (complete) {
      return false;
    }
    R result;
    try {
      if (Thread.currentThread().isInterrupted()) {
        throw interrupted();
      }
      if (!over && !batch.hasNext()) {
        List<Outcome> next = outcomes.take();
        points.taken(next);
        batch = next.iterator();
      }
      if (over || !batch.hasNext()) {
        conclude();
        return false;
      }
      result = resultOf(batch.next(), earlier);
    } catch (InterruptedException e) {
      cancel();
      Thread.currentThread().interrupt();
      throw interrupted();
    } catch (Fault e) {
      throw over ? closed() : abort(e);
    } catch (RuntimeException e) {
      cancel();
      throw e;
    }
    taken++;
    action.accept(result);
    return true;
  }

  @SuppressWarnings({"unchecked", "NullAway"}) // It was read as the function's own result type.
  private R resultOf(Outcome outcome, List<R> earlier) {
    String log = requireNonNullElse(outcome.result().log(), "");
    if (!log.isEmpty()) {
      PRINTED.log(
          Logger.Level.DEBUG, () -> "point " + outcome.position() + ": " + log.stripTrailing());
    }
    Failure failure = outcome.result().failure();
    String headline;
    if (failure != null) {
      headline = FailureText.headline(outcome);
    } else {
      try {
        return (R) mapping.readResult().apply(requireNonNull(outcome.result().value()));
      } catch (Fault e) {
        headline =
            "the result of point " + outcome.position() + " cannot be read: " + e.getMessage();
      }
    }
    end(ExitCode.POINTS_FAILED, null, true);
    throw new PointFailedException(
        headline,
        job.store().id(),
        outcome.position(),
        mapping.readPoint().apply(outcome.point()),
        failure == null ? "" : requireNonNullElse(failure.traceback(), ""),
        log,
        earlier);
  }

  /** No more outcomes will come: ends the call well, or throws the reason why they are too few. */
  private void conclude() {
    if (over) {
      throw closed();
    }
    try {
      if (master.join() != Master.Ending.FINISHED) {
        throw closed();
      }
    } catch (CompletionException e) {
      if (e.getCause() instanceof Error error) {
        cancel();
        throw error;
      }
      throw (RuntimeException) requireNonNull(e.getCause());
    }
    if (taken != job.store().points().count()) {
      throw Fault.unavailable(job.store().file() + ": damaged, outcomes are missing");
    }
    complete = true;
    end(ExitCode.OK, null, false);
  }

  /** A run that could not go on is kept, since it can be resumed. */
  private MapCoreException abort(Fault fault) {
    end(ExitCode.of(fault), fault.getMessage(), !fault.isBadInput());
    return new MapCoreException(
        Fault.describe(fault), fault.isBadInput() ? null : job.store().id(), fault.getCause());
  }

  /** Ends the call if it still runs, from any thread, and returns when it has. */
  void cancel() {
    end(ExitCode.CANCELLED, null, false);
  }

  private synchronized void end(int code, @Nullable String message, boolean failed) {
    if (over) {
      return;
    }
    over = true;
    job.cancel();
    master.exceptionally(error -> Master.Ending.CANCELLED).join();
    try (job) {
      job.store().calls().end(code, message);
    } catch (Fault e) {
      // The caller has the results, or the reason why not. The run just looks interrupted.
      Session.NOTICES.warn(Fault.describe(e));
    } finally {
      ending.ended(this, job.store().id(), failed);
    }
  }

  static CancellationException interrupted() {
    return new CancellationException("the call was cancelled by an interrupt");
  }

  private static CancellationException closed() {
    return new CancellationException("the call was cancelled by a close");
  }
}
