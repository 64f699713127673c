package mapcore.producer.job;

import static java.util.Objects.requireNonNullElse;

import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import mapcore.common.Caution;
import mapcore.common.Fault;
import mapcore.common.function.Definition;
import mapcore.common.message.Rules;
import mapcore.common.value.Units;
import mapcore.common.world.Toolchain;
import mapcore.common.world.World;
import mapcore.producer.function.Bundle;
import mapcore.producer.function.Source;
import mapcore.producer.ledger.Terms;
import mapcore.producer.master.CoreSupply;
import mapcore.producer.master.Master;
import mapcore.producer.master.Progress;
import mapcore.producer.master.ReturnedFiles;
import mapcore.producer.master.Watcher;
import mapcore.producer.points.PointReader;
import mapcore.producer.points.PointSource;
import mapcore.producer.run.Cautions;
import mapcore.producer.run.Notices;
import mapcore.producer.run.Point;
import mapcore.producer.run.Policy;
import mapcore.producer.store.RunStatus;
import mapcore.producer.store.RunStore;
import mapcore.producer.store.Runs;
import mapcore.producer.world.Inspector;
import mapcore.producer.world.RunWorld;
import org.jspecify.annotations.Nullable;

/** A run that this process holds, and the one call that it makes for it. */
public final class Job implements AutoCloseable {

  private final RunStore store;
  private final RunOptions options;
  private final boolean redoFailures;
  private final Cautions cautions;
  private final @Nullable Intake intake;
  private @Nullable Master master;
  private volatile boolean cancelled;

  private Job(
      RunStore store,
      RunOptions options,
      boolean redoFailures,
      Cautions cautions,
      @Nullable Intake intake) {
    this.cautions = cautions;
    this.store = store;
    this.options = options;
    this.redoFailures = redoFailures;
    this.intake = intake;
  }

  /**
   * What a new run is made of.
   *
   * @param readAhead whether even points that stream are all read first
   * @param cautions those so far, and where the reader of the points adds more
   */
  public record Draft(
      @Nullable String name,
      long seed,
      RunOptions options,
      Bundle bundle,
      PointSource points,
      boolean readAhead,
      Cautions cautions) {}

  /**
   * A run's seed where the user gives none. It stays exact in readers that hold numbers as doubles.
   */
  public static long randomSeed() {
    return java.util.concurrent.ThreadLocalRandom.current().nextLong(1L << 53);
  }

  /** Stores a new run. If its points or its function are refused, nothing is kept. */
  public static Job create(Runs runs, Draft draft) {
    return create(runs, draft, Optional.empty());
  }

  private static Job create(Runs runs, Draft draft, Optional<Toolchain> earlier) {
    RunStore store = runs.create(draft.name(), draft.seed(), draft.options());
    try {
      draft.cautions().keepIn(store.cautions()::add);
      Intake streaming = null;
      if (draft.points() instanceof PointSource.Listed listed) {
        Intake intake = new Intake(listed.reader(), store);
        if (!listed.reader().streams() || draft.readAhead()) {
          intake.readAll();
        } else if (intake.readFirst()) {
          streaming = intake;
        }
      } else {
        store.points().generate(((PointSource.Generated) draft.points()).product());
      }
      Job job = new Job(store, draft.options(), false, draft.cautions(), streaming);
      store.define(define(store, draft.bundle()), draft.bundle()::content);
      draft.bundle().cautions().forEach(draft.cautions()::add);
      RunWorld.record(store, draft.options().function(), earlier);
      job.reserveAllReturns();
      return job;
    } catch (RuntimeException e) {
      store.close();
      runs.delete(store.id());
      throw e;
    }
  }

  /** Takes up a stored run, to evaluate its unfinished points with the function as stored. */
  public static Job resume(
      Runs runs, String run, UnaryOperator<RunOptions> changes, Notices notices) {
    return takeUp(runs.open(run), changes, false, notices);
  }

  /**
   * Takes up a stored run, to evaluate its failed points too, with the function's files as they are
   * now.
   */
  public static Job resubmit(
      Runs runs, String run, UnaryOperator<RunOptions> changes, Notices notices) {
    return takeUp(runs.open(run), changes, true, notices);
  }

  private static Job takeUp(
      RunStore store, UnaryOperator<RunOptions> changes, boolean resubmit, Notices notices) {
    try {
      RunOptions options = changes.apply(store.options(RunOptions.class));
      Optional<Definition> stored = store.definition();
      if (stored.isEmpty() && !store.status().lastCall().isLive()) {
        throw Fault.badInput(
            "run "
                + store.id()
                + " was stopped while its points were still being read, before any was evaluated; start it again");
      }
      options.function().resolveEnvironment();
      boolean hasFiles = !(options.function().source() instanceof Source.Lambda);
      Bundle bundle = resubmit && hasFiles ? new Bundle(options.function()) : null;
      store.hold();
      store.setOptions(options);
      if (bundle != null) {
        Definition now = define(store, bundle);
        long kept = store.status().ok();
        if (kept > 0 && !stored.equals(Optional.of(now))) {
          warnOfMix("the function", store, notices);
        }
        store.define(now, bundle::content);
        if (kept == 0) {
          store.cautions().keepOnlyInput();
          store.facts().clear();
        }
        RunWorld.record(store, options.function(), store.facts().paths());
        bundle.cautions().forEach(store.cautions()::add);
      }
      Cautions cautions = new Cautions(notices);
      store.cautions().all().forEach(cautions::add);
      cautions.keepIn(store.cautions()::add);
      return new Job(store, options, resubmit, cautions, null);
    } catch (RuntimeException e) {
      store.close();
      throw e;
    }
  }

  /**
   * A new run with the points, seed and name of a stored one, and the function's files as they are
   * now.
   */
  public static Job repeat(
      Runs runs, String run, UnaryOperator<RunOptions> changes, Notices notices) {
    try (RunStore old = runs.open(run)) {
      RunOptions options = changes.apply(old.options(RunOptions.class));
      if (!old.points().isComplete()) {
        throw cutShort(old, "without --all, resubmit evaluates those");
      }
      Iterator<Point> points = old.points().pages().flatMap(List::stream).iterator();
      PointSource source =
          old.points()
              .product()
              .<PointSource>map(PointSource.Generated::new)
              .orElseGet(
                  () ->
                      new PointSource.Listed(
                          PointReader.of(
                              () -> points.hasNext() ? points.next().value() : null, false)));
      Cautions cautions = new Cautions(notices);
      old.cautions().all().stream().filter(Caution::ofInput).forEach(cautions::add);
      return create(
          runs,
          new Draft(
              old.status().name(),
              old.seed(),
              options,
              new Bundle(options.function()),
              source,
              true,
              cautions),
          old.facts().paths());
    }
  }

  private static void warnOfMix(String changed, RunStore store, Notices notices) {
    notices.warn(
        "%s has changed, so run %s mixes two versions: the old one gave %s; --all redoes every point as a new run"
            .formatted(changed, store.id(), Units.count(store.status().ok(), "result")));
  }

  /** The rest of such a run's input is gone, so no call can give its whole result. */
  private static Fault cutShort(RunStore store, String advice) {
    return Fault.badInput(
        "run %s was stopped while its points were still arriving, so it has only the first %s; %s; for the rest, start a new run"
            .formatted(store.id(), Units.count(store.points().count(), "point"), advice));
  }

  private static Definition define(RunStore store, Bundle bundle) {
    return bundle.define(store.points().firstWhole().map(Point::value).orElse(null));
  }

  private ReturnedFiles returnedFiles() {
    return new ReturnedFiles(
        store.definition().orElseThrow(), Path.of(options.function().directory()));
  }

  private void reserveAllReturns() {
    if (!options.function().returns().isEmpty()) {
      ReturnedFiles files = returnedFiles();
      store.points().pages().forEach(page -> reserveReturns(page, files));
    }
  }

  private void reserveReturns(List<Point> points, ReturnedFiles files) {
    store
        .points()
        .reserveReturns(points, point -> point.isStandIn() ? List.of() : files.names(point));
  }

  public RunStore store() {
    return store;
  }

  public Cautions cautions() {
    return cautions;
  }

  public RunOptions options() {
    return options;
  }

  /** Whether failures of earlier calls are about to be replaced. */
  public boolean redoesFailures() {
    return redoFailures;
  }

  /** Whether the call has anything to evaluate, and so needs cores. */
  public boolean hasWork() {
    RunStatus status = store.status();
    return intake != null || status.pending() > 0 || (redoFailures && status.failed() > 0);
  }

  /** Makes the call. Whether it returns or throws, every outcome that came is in the store. */
  public Master.Ending call(CoreSupply cores, Watcher watcher, Notices notices) {
    RunWorld world = new RunWorld(store, options.function());
    Map<String, String> variables = options.function().resolveEnvironment();
    Consumer<String> mended = file -> warnOfMix(file, store, notices);
    try (Inspector inspector = world.inspector(variables, cautions, redoFailures ? mended : null)) {
      return call(terms(variables, world.describe()), inspector, cores, watcher, notices);
    }
  }

  private Terms terms(Map<String, String> variables, World world) {
    Policy policy = options.policy();
    Rules rules =
        new Rules(
            store.seed(),
            policy.timeoutMillis(),
            requireNonNullElse(policy.startMillis(), Policy.START_MILLIS),
            policy.recycle(),
            policy.warm(),
            variables);
    return new Terms(
        store.calls().callId(), store.definition().orElseThrow(), rules.in(world), policy);
  }

  private Master.Ending call(
      Terms terms, Inspector inspector, CoreSupply cores, Watcher watcher, Notices notices) {
    ReturnedFiles files = returnedFiles();
    AtomicLong done = new AtomicLong();
    Watcher counter =
        new Watcher() {
          @Override
          public void advanced(Progress progress) {
            done.set(progress.done());
          }
        };
    Master started =
        new Master(
            new Master.Plan(
                terms,
                files,
                redoFailures,
                intake == null ? () -> false : intake::isArriving,
                cautions,
                inspector),
            store,
            cores,
            Watcher.all(List.of(counter, watcher)),
            notices);
    synchronized (this) {
      if (cancelled) {
        return Master.Ending.CANCELLED;
      }
      master = started;
    }
    if (intake == null) {
      Master.Ending ending = started.run();
      if (ending == Master.Ending.FINISHED && !store.points().isComplete()) {
        throw cutShort(store, "mapcore results " + store.id() + " prints their results");
      }
      return ending;
    }
    intake.stream(
        files.isEmpty() ? points -> {} : points -> reserveReturns(points, files),
        done::get,
        () -> cancelled);
    try {
      Master.Ending ending = started.run();
      intake.throwIfFailed();
      return ending;
    } finally {
      intake.stop();
    }
  }

  /** Stops the call, from any thread, before or after it has begun. */
  public synchronized void cancel() {
    cancelled = true;
    if (master != null) {
      master.cancel();
    }
  }

  @Override
  public void close() {
    store.close();
  }
}
