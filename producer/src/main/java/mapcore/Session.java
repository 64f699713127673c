package mapcore;

import java.lang.System.Logger;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.common.Threads;
import mapcore.producer.broker.GivenBroker;
import mapcore.producer.fleet.CoreInfo;
import mapcore.producer.fleet.CorePattern;
import mapcore.producer.fleet.Fleet;
import mapcore.producer.function.JavaCode;
import mapcore.producer.hosts.CoreSearch;
import mapcore.producer.job.CoreChoice;
import mapcore.producer.job.Cores;
import mapcore.producer.job.Job;
import mapcore.producer.launch.LaunchRequest;
import mapcore.producer.run.Cautions;
import mapcore.producer.run.Home;
import mapcore.producer.run.Notices;
import mapcore.producer.ssh.HostCores;
import mapcore.producer.ssh.LaunchOptions;
import mapcore.producer.ssh.Logins;
import mapcore.producer.store.Runs;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link MapCore} and its views share: the cores, the code that was read, the live calls.
 */
final class Session {
  private static final Logger LOG = System.getLogger("mapcore");

  /** Only warnings are loud enough for a logger that nobody has set up. */
  static final Notices NOTICES = Session::log;

  /** A program that catches failures in a loop must not fill the home with their runs. */
  static final int KEPT_FAILURES = 20;

  /** A loop of short calls must not flood the log with one warning. */
  private static final long REPEAT_MILLIS = 60_000;

  /** A loop whose every call has a caution of its own must not fill the memory. */
  private static final int KEPT_CAUTIONS = 1000;

  private final Cores cores;
  private final CoreChoice choice;
  private final Runs runs;
  private final JavaCode code = new JavaCode();
  private final Set<Call<?>> calls = ConcurrentHashMap.newKeySet();
  private final Deque<String> failedRuns = new ArrayDeque<>();
  private final Map<String, Long> warned = new ConcurrentHashMap<>();
  private final Set<String> cautions = new LinkedHashSet<>();
  private volatile boolean closed;

  private Session(Cores cores, CoreChoice choice, Path home) {
    this.cores = cores;
    this.choice = choice;
    runs = new Runs(home);
  }

  static Session open(Options options) {
    return translated(
        () -> {
          if (options.brokerCa != null && options.broker == null) {
            throw Fault.badInput("brokerCa needs a broker at amqps://...");
          }
          GivenBroker broker =
              options.broker == null ? null : GivenBroker.of(options.broker, options.brokerCa);
          Integer local = options.localCores;
          if (local == null && options.hosts.isEmpty() && options.fleet == null) {
            local = Cores.usableCpus();
          }
          CoreChoice choice =
              new CoreChoice(
                  local,
                  options.hosts,
                  null,
                  options.fleet,
                  broker == null ? null : broker.choice(),
                  launch(options),
                  CoreSearch.DEFAULT);
          Path home = options.home != null ? options.home : Home.directory();
          Session session = new Session(Cores.open(home, choice, broker, NOTICES), choice, home);
          try {
            session.cores.awaitLaunches(NOTICES);
            return session;
          } catch (RuntimeException e) {
            session.close();
            throw e;
          }
        });
  }

  /** A method, because loggers print their caller's name. */
  private static void log(Notices.Level level, String text) {
    LOG.log(
        switch (level) {
          case CAUTION, WARNING -> Logger.Level.WARNING;
          case INFO -> Logger.Level.DEBUG;
          case DETAIL, TRACE -> Logger.Level.TRACE;
        },
        level == Notices.Level.CAUTION ? "caution: " + text : text);
  }

  private static LaunchOptions launch(Options options) {
    return new LaunchOptions(
        options.sshConfig, options.launcher, options.remoteJava, options.remoteSetup, options.nice);
  }

  <R extends @Nullable Object> Call<R> call(
      Options options, Function<JavaCode, Mapping> function, Iterator<?> source, boolean streams) {
    return whileOpen(
        () -> {
          Mapping mapping = function.apply(code);
          Cautions ofCall = new Cautions(this::caution);
          Points points =
              new Points(source, point -> mapping.writePoint().apply(point, ofCall::add), streams);
          Job job = Job.create(runs, mapping.draft(options, choice, points, ofCall));
          Call<R> call =
              new Call<>(
                  job,
                  mapping,
                  points,
                  !(streams && options.unordered),
                  (ended, run, failed) -> {
                    if (options.name == null) {
                      tidy(run, failed);
                    }
                    calls.remove(ended);
                  });
          calls.add(call);
          call.start(cores, this::tell);
          if (closed) {
            call.cancel();
          }
          return call;
        });
  }

  /** What each call would say again, such as that a host lacks the directory, is seldom loud. */
  private void tell(Notices.Level level, String text) {
    long now = Threads.now();
    warned.values().removeIf(when -> now - when > REPEAT_MILLIS);
    boolean repeated = level == Notices.Level.WARNING && warned.putIfAbsent(text, now) != null;
    NOTICES.tell(repeated ? Notices.Level.INFO : level, text);
  }

  /** A caution that many calls share is logged once. */
  private void caution(Notices.Level level, String text) {
    synchronized (cautions) {
      if (!cautions.add(text)) {
        return;
      }
      if (cautions.size() > KEPT_CAUTIONS) {
        cautions.remove(cautions.iterator().next());
      }
    }
    NOTICES.tell(level, text);
  }

  List<String> cautions() {
    synchronized (cautions) {
      return List.copyOf(cautions);
    }
  }

  private void tidy(String run, boolean failed) {
    String spare = run;
    synchronized (failedRuns) {
      if (failed) {
        failedRuns.add(run);
        spare = failedRuns.size() > KEPT_FAILURES ? failedRuns.remove() : null;
      }
    }
    try {
      if (spare != null) {
        runs.remove(spare);
      }
    } catch (Fault e) {
      NOTICES.warn(Fault.describe(e));
    }
  }

  List<Core> add(Options options, List<String> hosts) {
    return whileOpen(
        () ->
            add(
                hosts.stream()
                    .map(HostCores::parse)
                    .map(
                        where ->
                            LaunchRequest.of(
                                new HostCores(Math.max(1, where.cores()), where.host()),
                                launch(options)))
                    .toList()));
  }

  List<Core> addFree(Options options, int count) {
    if (count < 1) {
      throw new IllegalArgumentException("addFreeCores " + count + ": use 1 or more");
    }
    return whileOpen(
        () -> {
          CoreChoice free =
              new CoreChoice(
                  null, List.of(), count, null, null, launch(options), CoreSearch.DEFAULT);
          try (Logins logins = new Logins(free.launch(), NOTICES::info)) {
            return add(
                Cores.freeLaunches(
                    free,
                    logins,
                    cores.members().stream().flatMap(fleet -> fleet.list().stream()).toList(),
                    NOTICES));
          }
        });
  }

  private List<Core> add(List<LaunchRequest> requests) {
    Fleet.Added added = cores.members().get(0).add(requests);
    if (!added.failures().isEmpty()) {
      throw Fault.unavailable(String.join("\n", added.failures()));
    }
    return shown(added.cores().stream());
  }

  List<Core> list() {
    return whileOpen(() -> shown(cores.members().stream().flatMap(fleet -> fleet.list().stream())));
  }

  List<Core> remove(String pattern, boolean drain) {
    return whileOpen(
        () ->
            shown(
                cores.members().stream()
                    .flatMap(fleet -> fleet.remove(CorePattern.parse(pattern), drain).stream())));
  }

  private static List<Core> shown(Stream<CoreInfo> found) {
    return found.map(core -> new Core(core.host(), core.id(), core.state().word())).toList();
  }

  synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    // The waits below are bounded, and an interrupt must not leave processes behind.
    boolean interrupted = Thread.interrupted();
    try {
      calls.forEach(Call::cancel);
    } finally {
      cores.close();
      cores.awaitEnd();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private <T> T whileOpen(Supplier<T> body) {
    if (closed) {
      throw new IllegalStateException("these cores have been closed");
    }
    return translated(body);
  }

  private static <T> T translated(Supplier<T> body) {
    try {
      return body.get();
    } catch (Fault e) {
      if (Thread.currentThread().isInterrupted()) {
        throw Call.interrupted();
      }
      throw new MapCoreException(Fault.describe(e), null, e.getCause());
    }
  }
}
