package mapcore.producer.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import mapcore.common.Fault;
import mapcore.common.ProcessIdentity;
import mapcore.common.Threads;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.pipe.Setup;
import mapcore.common.value.Json;
import mapcore.common.value.Units;
import mapcore.producer.broker.BrokerChoice;
import mapcore.producer.broker.GivenBroker;
import mapcore.producer.launch.LaunchRequest;
import mapcore.producer.launch.ThisProgram;
import mapcore.producer.run.Notices;
import org.jspecify.annotations.Nullable;

/**
 * A fleet by its name, whether it runs or not: under a supervisor, or as consumers that connect
 * straight to a broker.
 */
public final class NamedFleet {
  public static final String DEFAULT = "default";

  /** For the supervisor's JVM and its broker, on a busy machine. */
  private static final long START_MILLIS = 60_000;

  /**
   * A fleet at one moment.
   *
   * @param broker its URL without the password; null for the embedded one
   * @param supervisor the supervisor's pid, if one runs
   */
  public record Status(
      boolean running,
      @Nullable String broker,
      @Nullable Long supervisor,
      Path log,
      List<CoreInfo> cores) {}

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
  public boolean isRunningHere() {
    FleetFile file = FleetFile.read(home.file());
    return isOnGivenBroker(file) && runs(file);
  }

  private static boolean runs(FleetFile file) {
    return file.liveSupervisor().isPresent() || (file.running() && file.hasDirectCores());
  }

  private boolean isOnGivenBroker(FleetFile file) {
    return given == null
        || (file.broker() != null && file.broker().url().equals(given.choice().url()));
  }

  /** The fleet, if it runs here or a broker is given on which to look for it. */
  public Optional<Fleet> find() {
    FleetFile file = FleetFile.read(home.file());
    if (isOnGivenBroker(file) && file.liveSupervisor().isPresent()) {
      return Optional.of(new SupervisedFleet(name, file.liveSupervisor().get(), notices));
    }
    if (isOnGivenBroker(file) && runs(file)) {
      return Optional.of(unsupervised(file));
    }
    return Optional.ofNullable(given)
        .map(broker -> OwnFleet.named(name, broker.address(), notices));
  }

  /** As {@link #find}, or a {@link Fault} that says how to start it. */
  public Fleet open() {
    return find()
        .orElseThrow(
            () ->
                Fault.unavailable(
                    "fleet "
                        + name
                        + " is not running on this host; start it with mapcore fleet start"
                        + flag()
                        + " or mapcore cores add"
                        + flag()
                        + ", or name its broker with --broker"));
  }

  /** Adds cores, and starts the fleet if need be. Direct cores need no supervisor. */
  public Fleet.Added add(List<LaunchRequest> requests) {
    boolean direct = requests.stream().allMatch(request -> request.link() == Setup.Link.DETACHED);
    Fleet.Added added =
        home.locked(
            () -> {
              FleetFile file = checked();
              if (direct && brokerOf(file) == null) {
                throw Fault.badInput(
                    "--direct needs a broker that the hosts can reach; name one with --broker");
              }
              if (!direct || file.liveSupervisor().isPresent()) {
                return Fleet.Added.NOTHING;
              }
              try (SavedFleet fleet = unsupervised(startedWithoutSupervisor(file))) {
                return fleet.add(requests);
              }
            });
    return added.equals(Fleet.Added.NOTHING) ? supervisor(null, true).add(requests) : added;
  }

  /**
   * Starts the fleet, and brings back its saved cores.
   *
   * @param owner a process with whose end the fleet ends and is forgotten; or null
   */
  public Fleet.Added start(@Nullable ProcessIdentity owner) {
    FleetFile file = checked();
    if (owner == null
        && file.liveSupervisor().isEmpty()
        && file.hasDirectCores()
        && file.launches().stream()
            .allMatch(saved -> saved.request().link() == Setup.Link.DETACHED)) {
      return home.locked(
          () -> {
            try (SavedFleet fleet = unsupervised(checked().started(choiceOf(file), null))) {
              fleet.update(UnaryOperator.identity());
              return fleet.restore();
            }
          });
    }
    return supervisor(owner, false).restore();
  }

  /** Removes cores from the fleet, or if it does not run, from those that it would bring back. */
  public List<CoreInfo> remove(CorePattern pattern, boolean drain) {
    Optional<Fleet> found = find();
    if (found.isPresent()) {
      try (Fleet fleet = found.get()) {
        return fleet.remove(pattern, drain);
      }
    }
    List<CoreInfo> saved =
        FleetFile.read(home.file()).cores("stopped").stream().filter(pattern::matches).toList();
    return saved.isEmpty()
        ? saved
        : home.locked(
            () -> {
              FleetFile.read(home.file()).without(pattern).write(home.file());
              return saved;
            });
  }

  public Status status() {
    FleetFile file = FleetFile.read(home.file());
    BrokerChoice choice = choiceOf(file);
    String broker = choice == null ? null : choice.url();
    Optional<Fleet> found = find();
    if (found.isEmpty()) {
      return new Status(false, broker, null, home.log(), file.cores("stopped"));
    }
    try (Fleet fleet = found.get()) {
      List<CoreInfo> cores = fleet.list();
      Long pid =
          fleet instanceof SupervisedFleet
              ? file.liveSupervisor().map(contact -> contact.process().pid()).orElse(null)
              : null;
      return new Status(isRunningHere() || !cores.isEmpty(), broker, pid, home.log(), cores);
    }
  }

  /** Ends the fleet, and says whether there was one to end. Its cores stay saved. */
  public boolean stop() {
    Optional<Fleet> found = find();
    found.ifPresent(
        fleet -> {
          try (fleet) {
            fleet.stop();
          }
        });
    return found.isPresent();
  }

  private SavedFleet unsupervised(FleetFile file) {
    return new SavedFleet(
        OwnFleet.named(name, requireNonNull(brokerOf(file)), notices), home.file(), file);
  }

  private FleetFile startedWithoutSupervisor(FleetFile file) {
    return (runs(file) ? file : forgetStopped(file)).started(choiceOf(file), null);
  }

  /** Adding cores to a stopped fleet begins it anew, so that it has just the cores asked for. */
  private FleetFile forgetStopped(FleetFile file) {
    if (!file.launches().isEmpty()) {
      notices.info(
          "fleet "
              + name
              + " was stopped, and begins anew without its "
              + Units.count(file.cores("stopped").size(), "saved core"));
    }
    return file.withLaunches(List.of(), file.lastCoreId());
  }

  /** The fleet's supervisor, started if none runs. */
  private SupervisedFleet supervisor(@Nullable ProcessIdentity owner, boolean anew) {
    return home.locked(
        () -> {
          FleetFile file = checked();
          if (file.liveSupervisor().isPresent()) {
            return new SupervisedFleet(name, file.liveSupervisor().get(), notices);
          }
          if (anew && !file.running()) {
            forgetStopped(file).write(home.file());
          }
          SupervisedFleet fleet =
              new SupervisedFleet(
                  name,
                  launchSupervisor(
                      new Control.Start(
                          name, root.toString(), choiceOf(file), brokerOf(file), owner)),
                  notices);
          // A supervisor that died, as in a reboot, was never meant to lose its cores.
          if (anew && file.running()) {
            fleet.restore().failures().forEach(notices::warn);
          }
          return fleet;
        });
  }

  private FleetFile.Contact launchSupervisor(Control.Start start) {
    Process process = ThisProgram.startDetached(List.of("internal-supervisor"), home.log());
    try {
      try (OutputStream stdin = process.getOutputStream()) {
        stdin.write(Json.write(start));
      }
      for (long deadline = Threads.now() + START_MILLIS;
          process.isAlive() && Threads.now() < deadline && Threads.sleep(20); ) {
        Optional<FleetFile.Contact> contact = FleetFile.read(home.file()).liveSupervisor();
        if (contact.isPresent()) {
          return contact.get();
        }
      }
      process.destroyForcibly();
      String lastLine =
          new String(Files.readAllBytes(home.log()), UTF_8)
              .lines()
              .reduce("no answer", (earlier, later) -> later);
      throw Fault.unavailable(
          "fleet " + name + " cannot start: " + lastLine.replaceFirst("^mapcore: ", ""));
    } catch (IOException e) {
      throw Fault.unavailable("fleet " + name + " cannot start; see " + home.log(), e);
    }
  }

  /** The fleet's file, unless the fleet runs on another broker than the given one. */
  private FleetFile checked() {
    FleetFile file = FleetFile.read(home.file());
    if (runs(file) && !isOnGivenBroker(file)) {
      throw Fault.badInput(
          "fleet "
              + name
              + " runs on "
              + (file.broker() == null ? "its embedded broker" : file.broker().url())
              + "; stop it first, or name another fleet with --fleet");
    }
    return file;
  }

  private @Nullable BrokerChoice choiceOf(FleetFile file) {
    return given != null ? given.choice() : file.broker();
  }

  private @Nullable BrokerAddress brokerOf(FleetFile file) {
    if (given != null) {
      return given.address();
    }
    return file.broker() == null ? null : file.broker().resolve(null);
  }

  private String flag() {
    return name.equals(DEFAULT) ? "" : " --fleet " + name;
  }
}
