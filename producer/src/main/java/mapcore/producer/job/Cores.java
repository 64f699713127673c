package mapcore.producer.job;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.common.Limits;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.pipe.Setup;
import mapcore.producer.broker.GivenBroker;
import mapcore.producer.fleet.CoreInfo;
import mapcore.producer.fleet.Fleet;
import mapcore.producer.fleet.NamedFleet;
import mapcore.producer.fleet.OwnFleet;
import mapcore.producer.hosts.FreeCores;
import mapcore.producer.launch.Launch;
import mapcore.producer.launch.LaunchRequest;
import mapcore.producer.master.CoreSupply;
import mapcore.producer.run.Notices;
import mapcore.producer.ssh.HostCores;
import mapcore.producer.ssh.Logins;
import org.jspecify.annotations.Nullable;

/** The cores of one call: a running fleet, consumers launched for this call alone, or both. */
public final class Cores implements CoreSupply, AutoCloseable {
  private final @Nullable Fleet fleet;
  private final @Nullable OwnFleet own;

  private final List<Launch> unreported = new CopyOnWriteArrayList<>();
  private final Supplier<BrokerAddress> broker;

  private Cores(@Nullable Fleet fleet, @Nullable OwnFleet own, Supplier<BrokerAddress> broker) {

    this.fleet = fleet;
    this.own = own;

    this.broker = broker;
  }

  /** For a call that has nothing to evaluate. */
  public static Cores none() {
    return new Cores(
        null,
        null,
        () -> {
          throw new IllegalStateException("a call with no work needs no broker");
        });
  }

  /**
   * Finds the fleet and starts the launches that {@code choice} asks for, without waiting for them.
   *
   * @param given the broker of the choice, with its password
   */
  public static Cores open(
      Path home, CoreChoice choice, @Nullable GivenBroker given, Notices notices) {
    Fleet fleet = findFleet(home, choice, given, notices).orElse(null);
    BrokerAddress address = fleet != null ? fleet.broker() : given != null ? given.address() : null;
    List<LaunchRequest> requests = new ArrayList<>(namedLaunches(choice, fleet != null));
    if (fleet != null && requests.isEmpty() && choice.free() == null) {
      return new Cores(fleet, null, () -> requireNonNull(address));
    }
    OwnFleet own = OwnFleet.unnamed(address, notices);
    Cores cores = new Cores(fleet, own, own::broker);
    try {
      if (choice.free() != null) {
        requests.addAll(freeLaunches(choice, own.logins(choice.launch()), notices));
      }
      cores.unreported.addAll(own.launch(requests));
      return cores;
    } catch (RuntimeException e) {
      cores.close();
      throw e;
    }
  }

  /** The fleet that is named; or with no core option, the default one if it has cores. */
  public static Optional<Fleet> findFleet(
      Path home, CoreChoice choice, @Nullable GivenBroker given, Notices notices) {
    if (choice.fleet() != null) {
      return Optional.of(new NamedFleet(home, choice.fleet(), given, notices).open());
    }
    Optional<Fleet> found =
        choice.namesCores()
            ? Optional.empty()
            : new NamedFleet(home, NamedFleet.DEFAULT, given, notices).find();
    if (found.isPresent() && found.get().list().isEmpty()) {
      found.get().close();
      return Optional.empty();
    }
    found.ifPresent(fleet -> notices.info("using the running fleet " + fleet.name()));
    return found;
  }

  /** The cores that this machine gets by default. */
  public static int usableCpus() {
    return Math.min(Limits.CORES_PER_CONSUMER, Runtime.getRuntime().availableProcessors());
  }

  /** The launches for {@code -j} and {@code -S}. */
  public static List<LaunchRequest> namedLaunches(CoreChoice choice, boolean onFleet) {

    int local =
        requireNonNullElse(choice.local(), choice.namesCores() || onFleet ? 0 : usableCpus());
    return Stream.concat(
            local == 0 ? Stream.empty() : Stream.of(new HostCores(local, null)),
            choice.hosts().stream().map(HostCores::parse))
        .map(where -> LaunchRequest.of(where, choice.launch()))
        .toList();
  }

  /** The launches for {@code --cores}. */
  public static List<LaunchRequest> freeLaunches(
      CoreChoice choice, Logins logins, Notices notices) {
    return freeLaunches(choice, logins, List.of(), notices);
  }

  /** As the other, beside cores that are there already. */
  public static List<LaunchRequest> freeLaunches(
      CoreChoice choice, Logins logins, List<CoreInfo> present, Notices notices) {
    return new FreeCores(logins, notices::info)
            .take(
                requireNonNull(choice.free()),
                null,
                choice.search(),
                CoreInfo.unseenInLoad(present))
            .stream()
            .map(
                share ->
                    new LaunchRequest(
                        new HostCores(share.cores(), share.host()),
                        share.onSubSeats(),
                        Map.of(),
                        Setup.Link.PIPE,
                        choice.launch()))
            .toList();
  }

  /** The running fleet, if there is one, and then the private one, if there is one. */
  public List<Fleet> members() {
    return Stream.of(fleet, own).filter(Objects::nonNull).toList();
  }

  /** Waits for the broker and the launches. It is a {@link Fault} if they leave no core at all. */
  public void awaitLaunches(Notices notices) {
    BrokerAddress unused = broker();
    Fleet.Added added = OwnFleet.await(unreported);
    unreported.clear();
    if (fleet == null && added.cores().isEmpty() && !added.failures().isEmpty()) {
      throw Fault.unavailable(String.join("\n", added.failures()));
    }
    added.failures().forEach(notices::warn);
  }

  /** After {@link #close}, waits for the embedded broker's threads, for a JVM that goes on. */
  public void awaitEnd() {
    if (own != null) {
      own.awaitBrokerEnd();
    }
  }

  @Override
  public BrokerAddress broker() {
    return broker.get();
  }

  @Override
  public List<String> fleets() {
    return members().stream().map(Fleet::name).toList();
  }

  @Override
  public List<Promised> promised() {
    return own == null ? List.of() : own.promised();
  }

  @Override
  public boolean isOpen() {
    return fleet != null;
  }

  @Override
  public List<Fault> takeFailures() {
    List<Launch> settled = unreported.stream().filter(launch -> launch.ready().isDone()).toList();
    unreported.removeAll(settled);
    return OwnFleet.await(settled).failures().stream().map(Fault::unavailable).toList();
  }

  @Override
  public void close() {
    if (own != null) {
      own.close();
    }
    if (fleet != null) {
      fleet.close();
    }
  }
}
