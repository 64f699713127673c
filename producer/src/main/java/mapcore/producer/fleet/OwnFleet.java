package mapcore.producer.fleet;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import mapcore.common.Fault;
import mapcore.common.Threads;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.amqp.Names;
import mapcore.common.message.CoreState;
import mapcore.common.pipe.Setup;
import mapcore.producer.launch.Launch;
import mapcore.producer.launch.LaunchRequest;
import mapcore.producer.master.CoreSupply;
import mapcore.producer.run.Notices;
import mapcore.producer.ssh.LaunchOptions;
import mapcore.producer.ssh.Logins;
import org.jspecify.annotations.Nullable;

/**
 * A fleet that this process runs: the private one of a call or a Java program, or a supervisor's.
 * It holds the launches, and the embedded broker if it is given no other.
 */
public final class OwnFleet implements Fleet {
  /** Consumers get this long to end their kernels and themselves. */
  private static final long END_MILLIS = 5000;

  private final String name;
  private final Notices notices;
  private final boolean shared;
  private final FleetBroker broker;
  private final Map<LaunchOptions, Logins> logins = new ConcurrentHashMap<>();
  private final List<Launch> launches = new CopyOnWriteArrayList<>();
  private final AtomicInteger lastId = new AtomicInteger();
  private @Nullable RollCall rollCall;
  private volatile boolean closed;

  /**
   * A fleet that no other process knows of. With no {@code address}, an embedded broker starts in
   * the background.
   */
  public static OwnFleet unnamed(@Nullable BrokerAddress address, Notices notices) {
    return new OwnFleet(Names.privateFleet(), address, false, notices);
  }

  /** A fleet that others may find, and add consumers to, if they can reach the broker. */
  public static OwnFleet named(String name, @Nullable BrokerAddress address, Notices notices) {
    return new OwnFleet(name, address, address != null, notices);
  }

  private OwnFleet(String name, @Nullable BrokerAddress address, boolean shared, Notices notices) {
    this.name = name;
    this.shared = shared;
    this.notices = notices;
    broker = new FleetBroker(address);
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public BrokerAddress broker() {
    return broker.address();
  }

  /** The SSH connections for these options, which launches share. */
  public Logins logins(LaunchOptions options) {
    return logins.computeIfAbsent(options, key -> new Logins(key, notices::info));
  }

  /** Starts launches and does not wait for them. */
  public List<Launch> launch(List<LaunchRequest> requests) {
    if (shared) {
      List<CoreInfo> present = list();
      present.forEach(core -> skipIds(core.id()));
      new ReleaseCheck(name, null).advice(present).ifPresent(notices::warn);
    }
    return requests.stream().map(request -> start(request, List.of())).toList();
  }

  /** Brings back an earlier launch with its CoreIDs, and keeps trying if its host is down. */
  Launch restore(SavedLaunch saved) {
    saved.cores().forEach(core -> skipIds(core.id()));
    return start(saved.request(), saved.cores());
  }

  private Launch start(LaunchRequest request, List<Setup.CoreSetup> known) {
    Launch launch = new Launch(request, known, new Services());
    launches.removeIf(Launch::hasEnded);
    launches.add(launch);
    launch.start();
    if (closed) {
      launch.close();
    }
    return launch;
  }

  /** Makes sure that no CoreID up to {@code id} is given out. */
  void skipIds(int id) {
    lastId.accumulateAndGet(id, Math::max);
  }

  int lastId() {
    return lastId.get();
  }

  @Override
  public Added add(List<LaunchRequest> requests) {
    return await(launch(requests));
  }

  /** Waits until each launch is ready or has failed. */
  public static Added await(List<Launch> started) {
    List<CoreInfo> cores = new ArrayList<>();
    List<String> failures = new ArrayList<>();
    for (Launch launch : started) {
      try {
        cores.addAll(coresOf(launch.ready().join(), CoreState.IDLE));
      } catch (CompletionException e) {
        failures.add(Fault.describe(e));
      }
    }
    return new Added(cores, failures);
  }

  /**
   * The consumers that run or are on their way. One whose number of cores is not known yet counts
   * as one core.
   */
  public List<CoreSupply.Promised> promised() {
    return launches.stream()
        .filter(launch -> !launch.hasEnded())
        .map(
            launch ->
                new CoreSupply.Promised(
                    launch.consumer(),
                    launch.request().hostName(),
                    Math.max(1, launch.cores().size())))
        .toList();
  }

  @Override
  public List<CoreInfo> list() {
    return census().values().stream()
        .flatMap(List::stream)
        .sorted(Comparator.comparingInt(CoreInfo::id))
        .toList();
  }

  private Map<String, List<CoreInfo>> census() {
    List<Launch> live = launches.stream().filter(launch -> !launch.hasEnded()).toList();
    Map<String, List<CoreInfo>> cores = rollCall().take(answering(launch -> true));
    live.forEach(
        launch ->
            cores.putIfAbsent(
                launch.consumer(),
                coresOf(launch, launch.ready().isDone() ? CoreState.LOST : CoreState.STARTING)));
    return cores;
  }

  /** Of the consumers that were launched here and are up, those that a roll call waits for. */
  private Set<String> answering(Predicate<Launch> which) {
    return launches.stream()
        .filter(launch -> launch.isUp() && !launch.hasEnded())
        .filter(which)
        .map(Launch::consumer)
        .collect(Collectors.toSet());
  }

  private static List<CoreInfo> coresOf(Launch launch, CoreState state) {
    return SavedLaunch.of(launch).shown(state);
  }

  @Override
  public List<CoreInfo> remove(CorePattern pattern, boolean drain) {
    List<CoreInfo> removed = new ArrayList<>();
    List<Launch> emptied = new ArrayList<>();
    census()
        .forEach(
            (consumer, cores) -> {
              List<CoreInfo> matching = cores.stream().filter(pattern::matches).toList();
              List<Integer> ids = matching.stream().map(CoreInfo::id).toList();
              if (ids.isEmpty()) {
                return;
              }
              removed.addAll(matching);
              launches.stream()
                  .filter(launch -> launch.consumer().equals(consumer))
                  .forEach(
                      launch -> {
                        launch.retire(ids);
                        if (launch.cores().isEmpty() && !(drain && launch.isUp())) {
                          emptied.add(launch);
                        }
                      });
              rollCall().remove(consumer, ids, drain);
            });
    if (!drain && !removed.isEmpty()) {
      Set<String> labels = removed.stream().map(CoreInfo::label).collect(Collectors.toSet());
      rollCall()
          .awaitGone(
              answering(launch -> !launch.cores().isEmpty()),
              core -> labels.contains(core.label()));
    }
    end(emptied);
    removed.sort(Comparator.comparingInt(CoreInfo::id));
    return removed;
  }

  @Override
  public void stop() {
    end(List.copyOf(launches));
    if (shared) {
      rollCall().disband();
    }
  }

  private static void end(List<Launch> ending) {
    ending.forEach(Launch::close);
    long deadline = Threads.now() + END_MILLIS;
    for (Launch launch : ending) {
      // A launch that is still logging in has nothing to clean up, and is not waited for.
      if (launch.hasProcess() && !launch.awaitEnd(deadline - Threads.now())) {
        launch.kill();
      }
    }
  }

  private synchronized RollCall rollCall() {
    if (rollCall == null) {
      rollCall = new RollCall(name, broker(), shared, notices);
    }
    return rollCall;
  }

  @Override
  public void close() {
    closed = true;
    broker.stopWaiting();
    end(List.copyOf(launches));
    logins.values().forEach(Logins::close);
    synchronized (this) {
      if (rollCall != null) {
        rollCall.close();
      }
    }
    broker.close();
  }

  /** After {@link #close}, waits for the embedded broker's end, if it had started. */
  public void awaitBrokerEnd() {
    broker.awaitEnd(END_MILLIS);
  }

  private final class Services implements Launch.Fleet {
    @Override
    public String name() {
      return name;
    }

    @Override
    public BrokerAddress broker() {
      return OwnFleet.this.broker();
    }

    @Override
    public Logins logins(LaunchOptions options) {
      return OwnFleet.this.logins(options);
    }

    @Override
    public int reserveIds(int count) {
      return lastId.getAndAdd(count) + 1;
    }

    @Override
    public Notices notices() {
      return notices;
    }

    @Override
    public void died(String consumer) {
      try {
        if (!closed) {
          rollCall().reportDeath(consumer);
        }
      } catch (Fault e) {
        notices.detail(
            "the masters will learn of the lost consumer by its lease: " + e.getMessage());
      }
    }
  }
}
