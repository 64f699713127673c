package mapcore.producer.cli.runs;

import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import mapcore.common.Fault;
import mapcore.common.Threads;
import mapcore.common.value.Units;
import mapcore.producer.broker.GivenBroker;
import mapcore.producer.cli.terminal.Errors;
import mapcore.producer.cli.terminal.Meter;
import mapcore.producer.cli.terminal.Summary;
import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.job.CoreChoice;
import mapcore.producer.job.Cores;
import mapcore.producer.job.Job;
import mapcore.producer.master.Master;
import mapcore.producer.master.Watcher;
import mapcore.producer.output.Destination;
import mapcore.producer.output.OutputClosed;
import mapcore.producer.output.Printer;
import mapcore.producer.run.ExitCode;
import mapcore.producer.run.Home;
import mapcore.producer.store.RunStatus;
import mapcore.producer.store.RunStore;
import org.jspecify.annotations.Nullable;

/**
 * Makes a job's call as a command: prints its results and messages, heeds signals, and gives the
 * exit code.
 */
final class Foreground {
  /** After a signal, the JVM waits this long for outcomes to be stored and consumers to end. */
  private static final long SIGNAL_MILLIS = 8000;

  /** Supplies the password of a stored run's broker. */
  interface Brokers {
    @Nullable GivenBroker of(CoreChoice choice);
  }

  private final Job job;
  private final Terminal terminal;
  private final Destination destination;

  /** Whether results are only stored, so that nobody misses what their output leaves out. */
  private final boolean unread;

  private volatile boolean signalled;

  /** With {@code prints} false, results that have no file are only stored. */
  Foreground(Job job, Terminal terminal, boolean prints) {
    this.job = job;
    this.terminal = terminal;
    String file = job.options().output().file();
    unread = file == null && !prints;
    destination = unread ? Destination.nowhere() : new Destination(file, terminal.stdout());
  }

  /** As {@link #run}, for a stored run. Its cores are opened only if it has work left. */
  int resume(Brokers brokers) {
    CoreChoice choice = job.options().cores();
    return run(
        () ->
            job.hasWork()
                ? Cores.open(Home.directory(), choice, brokers.of(choice), terminal)
                : Cores.none());
  }

  /** Runs to the end, and closes the job and the cores. */
  int run(Supplier<Cores> cores) {
    CountDownLatch over = new CountDownLatch(1);
    Runtime.getRuntime().addShutdownHook(new Thread(() -> onSignal(over)));
    try (job) {
      int code;
      String message = null;
      try {
        code = call(cores);
      } catch (OutputClosed e) {
        code = ExitCode.OUTPUT_CLOSED;
      } catch (Fault e) {
        code = signalled ? ExitCode.CANCELLED : ExitCode.of(e);
        message = signalled ? null : Fault.describe(e);
        if (!signalled) {
          Errors.show(e, terminal);
        }
      }
      return end(code, message);
    } finally {
      over.countDown();
      // The JVM is ending with 128 + the signal's number, which the code of this call must not
      // replace.
      while (signalled) {
        Threads.sleep(SIGNAL_MILLIS);
      }
    }
  }

  private int call(Supplier<Cores> supplier) {
    RunStore store = job.store();
    Printer printer =
        new Printer(
            job.options().output(),
            destination,
            store,
            !job.redoesFailures(),
            unread ? caution -> {} : job.cautions()::add);
    PointMessages messages = new PointMessages(terminal);
    Summary summary = new Summary();
    Master.Ending ending = null;
    try (Cores cores = supplier.get();
        Meter meter = Meter.start(terminal, job.options().output().file(), destination)) {
      ending =
          job.call(
              cores,
              Watcher.all(List.of(printer.start(job::cancel), messages, summary, meter)),
              terminal);
    } finally {
      // After a signal, a reader that does not read must not keep the call from ending.
      if (!signalled) {
        printer.finish(ending == Master.Ending.FINISHED);
      }
    }
    if (signalled || ending == Master.Ending.CANCELLED) {
      return ExitCode.CANCELLED;
    }
    RunStatus status = store.status();
    if (ending == Master.Ending.FINISHED && status.pending() > 0) {
      throw Fault.unavailable(store.file() + ": damaged, outcomes are missing");
    }
    terminal.info(summary.text(status));
    if (!status.inputComplete()) {
      terminal.insist(
          "run "
              + status.id()
              + " was stopped while its points were still arriving, so it has only the first "
              + Units.count(status.points(), "point")
              + " of its input");
    }
    if (status.failed() > 0) {
      messages.conclude(store, status);
    }
    return status.failed() > 0 ? ExitCode.POINTS_FAILED : ExitCode.OK;
  }

  private int end(int code, @Nullable String message) {
    if (code == ExitCode.UNAVAILABLE || code == ExitCode.CANCELLED) {
      terminal.insist(
          (code == ExitCode.CANCELLED ? "stopped; " : "")
              + "to go on:  mapcore resume "
              + job.store().id());
    }
    try {
      job.store().calls().end(code, message);
    } catch (Fault e) {
      // If the store is why the call failed, that has been said.
      if (message == null) {
        throw e;
      }
    }
    return code;
  }

  private void onSignal(CountDownLatch over) {
    signalled = true;
    terminal.hush();
    job.cancel();
    try {
      boolean unused = over.await(SIGNAL_MILLIS, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
