package mapcore.producer.fleet;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.message.CoreState;
import mapcore.common.shell.Shell;
import mapcore.producer.launch.Launch;
import mapcore.producer.launch.LaunchRequest;
import mapcore.producer.run.Notices;

/**
 * A fleet in this process that keeps its file in step with its cores. Only one may change a file at
 * a time: the supervisor's, or else that of the command which holds the lock.
 */
final class SavedFleet implements KeptFleet {
  private final OwnFleet fleet;
  private final FleetHome home;
  private final Notices notices;
  private final List<Launch> returning = new ArrayList<>();
  private volatile FleetFile file;

  SavedFleet(OwnFleet fleet, FleetHome home, FleetFile file, Notices notices) {
    this.fleet = fleet;
    this.home = home;
    this.file = file;
    this.notices = notices;
    fleet.skipIds(file.lastCoreId());
  }

  @Override
  public String name() {
    return fleet.name();
  }

  @Override
  public BrokerAddress broker() {
    return fleet.broker();
  }

  /** Launches the cores that should be running and are not, without waiting for them. */
  synchronized void relaunch() {
    List<SavedLaunch> missing = missing(fleet.list());
    missing.stream().filter(this::canRun).map(fleet::restore).forEach(returning::add);
    missing.stream()
        .filter(launch -> !canRun(launch))
        .forEach(
            launch ->
                notices.warn(
                    launch.request().hostName()
                        + ": its direct cores cannot reach the embedded broker; stop the fleet, and start it with --broker"));
  }

  private boolean canRun(SavedLaunch launch) {
    return !launch.isDirect() || file.current().broker() != null;
  }

  /** The launches that have none of these cores. */
  private List<SavedLaunch> missing(List<CoreInfo> live) {
    Set<String> labels = live.stream().map(CoreInfo::label).collect(Collectors.toSet());
    return file.current().launches().stream()
        .filter(launch -> !launch.has((host, id) -> labels.contains(CoreInfo.label(host, id))))
        .toList();
  }

  @Override
  public Added restore() {
    List<Launch> started;
    synchronized (this) {
      // A broker that cannot be reached must leave the file as it was.
      checkRelease(fleet.list());
      update(FleetFile::restored);
      relaunch();
      started = List.copyOf(returning);
      returning.clear();
    }
    return OwnFleet.await(started);
  }

  /** Cores of another release that are in the file would pass for started, and serve no call. */
  private void checkRelease(List<CoreInfo> live) {
    List<CoreInfo> others = live.stream().filter(ReleaseCheck::isOther).toList();
    Optional<String> advice = new ReleaseCheck(name(), null).advice(others);
    if (missing(others).size() < file.current().launches().size()) {
      throw Fault.unavailable(advice.orElseThrow());
    }
    advice.ifPresent(notices::warn);
  }

  @Override
  public Added add(List<LaunchRequest> requests) {
    List<Launch> started = fleet.launch(requests);
    Added added = OwnFleet.await(started);
    List<SavedLaunch> ready =
        started.stream()
            .filter(launch -> !launch.ready().isCompletedExceptionally())
            .map(SavedLaunch::of)
            .toList();
    if (!ready.isEmpty()) {
      update(old -> old.with(ready, fleet.lastId()));
    }
    return added;
  }

  /** The live cores, and as "lost" those of the file that nothing is bringing back. */
  @Override
  public List<CoreInfo> list() {
    List<CoreInfo> live = fleet.list();
    return byId(live.stream(), lost(missing(live)));
  }

  @Override
  public List<CoreInfo> remove(CorePattern pattern, boolean drain) {
    List<CoreInfo> live = fleet.remove(pattern, drain);
    List<SavedLaunch> missing = missing(live);
    warnOfSilent(missing.stream().filter(launch -> launch.has(pattern::matches)));
    List<CoreInfo> saved = file.saved().cores(CoreState.STOPPED);
    update(old -> old.without(pattern));
    return byId(
        live.stream(), Stream.concat(lost(missing), saved.stream()).filter(pattern::matches));
  }

  private static Stream<CoreInfo> lost(List<SavedLaunch> launches) {
    return launches.stream().flatMap(launch -> launch.shown(CoreState.LOST).stream());
  }

  private static List<CoreInfo> byId(Stream<CoreInfo> some, Stream<CoreInfo> others) {
    return Stream.concat(some, others).sorted(Comparator.comparingInt(CoreInfo::id)).toList();
  }

  /** Ends the consumers. The command that asked for it marks the file, once nothing else can. */
  @Override
  public void stop() {
    if (file.current().hasDirectCores()) {
      warnOfSilent(missing(fleet.list()).stream());
    }
    fleet.stop();
  }

  /** Only a message through the broker can end a direct consumer. */
  private void warnOfSilent(Stream<SavedLaunch> silent) {
    silent
        .filter(SavedLaunch::isDirect)
        .forEach(
            launch ->
                notices.warn(
                    launch.request().hostName()
                        + ": a direct consumer does not answer; if it comes back, remove it with mapcore cores remove --fleet "
                        + name()
                        + " --broker "
                        + broker()
                        + " "
                        + Shell.quote(launch.request().hostName())));
  }

  synchronized void update(UnaryOperator<FleetFile> change) {
    file = change.apply(file);
    home.write(file);
  }

  @Override
  public void close() {
    fleet.close();
  }
}
