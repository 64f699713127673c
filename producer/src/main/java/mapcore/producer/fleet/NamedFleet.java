package mapcore.producer.fleet;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import mapcore.common.Fault;
import mapcore.common.ProcessIdentity;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.message.CoreState;
import mapcore.common.pipe.Setup;
import mapcore.common.value.Units;
import mapcore.producer.broker.BrokerChoice;
import mapcore.producer.broker.GivenBroker;
import mapcore.producer.launch.LaunchRequest;
import mapcore.producer.run.Notices;
import org.jspecify.annotations.Nullable;

/**
 * A fleet by its name, whether it runs or not: under a supervisor, or as consumers that connect
 * straight to a broker.
 */
public final class NamedFleet {
  public static final String DEFAULT = "default";

  /**
   * A fleet at one moment.
   *
   * @param broker its URL without the password; null for the embedded one
   * @param supervisor the supervisor's pid, if one runs
   * @param cores also, as "stopped", those that a start would bring back
   * @param advice why calls cannot use some of its cores, and the step to take; or null
   */
  public record Status(
      boolean running,
      @Nullable String broker,
      @Nullable Long supervisor,
      Path log,
      List<CoreInfo> cores,
      @Nullable String advice) {
    /** The cores that are not stopped. */
    public List<CoreInfo> members() {
      return cores.stream().filter(core -> core.state() != CoreState.STOPPED).toList();
    }
  }

  private final Path root;
  private final String name;
  private final FleetHome home;
  private final @Nullable GivenBroker given;
  private final Notices notices;

  /** The fleet {@code name} of a MapCore home directory, or of the broker {@code given}. */
  public NamedFleet(Path root, String name, @Nullable GivenBroker given, Notices notices) {
    this.root = root;
    this.name = name;
    this.given = given;
    this.notices = notices;
    home = new FleetHome(root, name);
  }

  /**
   * Whether the fleet was started from this home, on the given broker if there is one, and not
   * stopped.
   */
  private boolean isRunningHere(FleetFile file) {
    return file.runs() && isOnGivenBroker(file.current());
  }

  private boolean isOnGivenBroker(Lineup lineup) {
    return given == null
        || (lineup.broker() != null && lineup.broker().url().equals(given.choice().url()));
  }

  /** The fleet, if it runs here or a broker is given on which to look for it. */
  public Optional<Fleet> find() {
    FleetFile file = home.read();
    return isRunningHere(file)
        ? Optional.of(join(file))
        : Optional.ofNullable(given).map(broker -> OwnFleet.named(name, broker.address(), notices));
  }

  /** The broker that is given, or else the one that the fleet is on; null for the embedded one. */
  public @Nullable BrokerAddress broker() {
    FleetFile file = home.read();
    return address(file.shouldRun() ? file.current().broker() : null);
  }

  /** As {@link #find}, for a call; or a {@link Fault} that says how to start it. */
  public Fleet open() {
    release(home.read()).checkSupervisor();
    return find()
        .orElseThrow(
            () ->
                Fault.unavailable(
                    "fleet %s is not running on this host; start it with mapcore fleet start%s or mapcore cores add%2$s, or name its broker with --broker"
                        .formatted(name, flag(name))));
  }

  /** Warns of its {@code cores} that are of another release; a {@link Fault} if all are. */
  public void checkRelease(List<CoreInfo> cores) {
    release(home.read()).check(cores, notices);
  }

  /**
   * As the other, after a roll call, if consumers may have come to the fleet's broker by
   * themselves. A consumer that does not answer makes this take seconds.
   */
  public void checkRelease() {
    if (givenOr(home.read().current()) == null) {
      return;
    }
    List<CoreInfo> cores;
    try {
      cores = new NamedFleet(root, name, given, Notices.NONE).status().members();
    } catch (Fault e) {
      // A broker that is away is for the call to report, and to wait for.
      return;
    }
    checkRelease(cores);
  }

  private ReleaseCheck release(FleetFile file) {
    return new ReleaseCheck(
        name, isOnGivenBroker(file.current()) ? file.liveSupervisor().orElse(null) : null);
  }

  /**
   * Adds cores, and starts the fleet if need be. Saved cores stay stopped: their hosts and seats
   * may no longer be free.
   */
  public Fleet.Added add(List<LaunchRequest> requests) {
    FleetFile file = home.read();
    BrokerChoice broker = givenOr(file.shouldRun() ? file.current() : Lineup.EMPTY);
    long direct =
        requests.stream().filter(request -> request.link() == Setup.Link.DETACHED).count();
    if (direct > 0 && broker == null) {
      throw Fault.badInput(
          "--direct needs a broker that the hosts can reach; name one with --broker");
    }
    Fleet.Added added = grow(broker, direct < requests.size(), null, fleet -> fleet.add(requests));
    if (!file.shouldRun() && added.cores().isEmpty()) {
      stopIfEmpty();
    } else if (!file.shouldRun() && !file.saved().isEmpty()) {
      notices.info(
          "%s not started; mapcore fleet start%s adds them, and the next fleet stop forgets them"
              .formatted(
                  Units.count(file.saved().cores(CoreState.STOPPED).size(), "saved core"),
                  flag(name)));
    }
    return added;
  }

  /**
   * Starts the fleet, and brings back its saved cores.
   *
   * @param owner a process with whose end the fleet ends and is forgotten; or null
   */
  public Fleet.Added start(@Nullable ProcessIdentity owner) {
    FleetFile file = home.read();
    if (owner != null
        && file.runs()
        && file.liveSupervisor()
            .map(FleetFile.Contact::owner)
            .filter(known -> known.pid() == owner.pid())
            .isEmpty()) {
      throw Fault.badInput(
          "--until: fleet "
              + name
              + " is running already; stop it first, or name another with --fleet");
    }
    Lineup all = file.restored().current();
    return grow(
        givenOr(file.shouldRun() ? file.current() : file.saved()),
        owner != null || all.isEmpty() || all.needsSupervisor(),
        owner,
        KeptFleet::restore);
  }

  /** Launches cores: through the supervisor if one runs or is needed, else from this process. */
  private Fleet.Added grow(
      @Nullable BrokerChoice broker,
      boolean supervised,
      @Nullable ProcessIdentity owner,
      Function<KeptFleet, Fleet.Added> launching) {
    // A supervisor takes requests side by side, so its launches are awaited outside the lock.
    Supplier<Fleet.Added> outcome =
        home.locked(
            () -> {
              FleetFile file = home.read();
              if (file.runs() && !isOnGivenBroker(file.current())) {
                throw Fault.badInput(
                    elsewhere(file) + "; stop it first, or name another fleet with --fleet");
              }
              release(file).checkSupervisor();
              if (supervised && file.liveSupervisor().isEmpty()) {
                Supervisor.launch(
                    new Control.Start(name, root.toString(), broker, address(broker), owner));
                file = home.read();
              }
              if (file.liveSupervisor().isPresent()) {
                KeptFleet fleet = join(file);
                return () -> launching.apply(fleet);
              }
              try (KeptFleet fleet = join(file.started(broker, null))) {
                Fleet.Added added = launching.apply(fleet);
                return () -> added;
              }
            });
    return outcome.get();
  }

  /** Removes cores from the fleet, and from those that it would bring back. */
  public List<CoreInfo> remove(CorePattern pattern, boolean drain) {
    return change(
        file -> {
          List<CoreInfo> removed = new ArrayList<>();
          find()
              .ifPresent(
                  fleet -> {
                    try (fleet) {
                      removed.addAll(fleet.remove(pattern, drain));
                    }
                  });
          if (!file.runs() && stopped(file).stream().anyMatch(pattern::matches)) {
            stopped(file).stream().filter(pattern::matches).forEach(removed::add);
            home.write(file.without(pattern));
          }
          return removed;
        });
  }

  public Status status() {
    FleetFile file = home.read();
    boolean here = isRunningHere(file);
    List<CoreInfo> cores = new ArrayList<>();
    find()
        .ifPresent(
            fleet -> {
              try (fleet) {
                cores.addAll(fleet.list());
              }
            });
    boolean running = here || !cores.isEmpty();
    cores.addAll(stopped(file));
    BrokerChoice broker = givenOr(file.shouldRun() ? file.current() : file.saved());
    Long pid =
        file.liveSupervisor()
            .filter(contact -> here)
            .map(contact -> contact.process().pid())
            .orElse(null);
    return new Status(
        running,
        broker == null ? null : broker.url(),
        pid,
        home.log(),
        cores,
        release(file).advice(cores).orElse(null));
  }

  /** The cores that a start would bring back. */
  private static List<CoreInfo> stopped(FleetFile file) {
    return (file.runs() ? file.saved() : file.restored().current()).cores(CoreState.STOPPED);
  }

  /** Ends the fleet, and says whether there was one to end. Its cores are saved. */
  public boolean stop() {
    return change(this::stop);
  }

  private boolean stop(FleetFile file) {
    boolean here = isRunningHere(file);
    boolean ran = here;
    Optional<Fleet> found = find();
    if (found.isPresent()) {
      try (Fleet fleet = found.get()) {
        ran = here || !fleet.list().isEmpty();
        fleet.stop();
      }
    }
    if (file.runs() && !here) {
      notices.warn(
          elsewhere(file)
              + ", where it goes on; to stop it there, leave out --broker and unset MAPCORE_BROKER");
    } else if ((here || file.shouldRun()) && home.exists()) {
      home.write(home.read().stopped());
    }
    return ran;
  }

  /** Ends a supervisor that was started for cores which did not come. */
  private void stopIfEmpty() {
    change(file -> file.liveSupervisor().isPresent() && join(file).list().isEmpty() && stop(file));
  }

  /** Acts under the fleet's lock, but makes no files for a name that was never started here. */
  private <T> T change(Function<FleetFile, T> action) {
    return home.exists()
        ? home.locked(() -> action.apply(home.read()))
        : action.apply(FleetFile.NEW);
  }

  private KeptFleet join(FleetFile file) {
    return file.liveSupervisor()
        .<KeptFleet>map(contact -> new SupervisedFleet(name, contact, notices))
        .orElseGet(
            () ->
                new SavedFleet(
                    OwnFleet.named(name, address(file.current().broker()), notices),
                    home,
                    file,
                    notices));
  }

  private @Nullable BrokerChoice givenOr(Lineup lineup) {
    return given != null ? given.choice() : lineup.broker();
  }

  private @Nullable BrokerAddress address(@Nullable BrokerChoice broker) {
    return given != null ? given.address() : broker == null ? null : broker.resolve(null);
  }

  private String elsewhere(FleetFile file) {
    BrokerChoice broker = file.current().broker();
    return "fleet " + name + " runs on " + (broker == null ? "its embedded broker" : broker.url());
  }

  /** What a command needs to name this fleet. */
  static String flag(String name) {
    return name.equals(DEFAULT) ? "" : " --fleet " + name;
  }
}
