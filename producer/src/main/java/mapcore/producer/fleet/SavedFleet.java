package mapcore.producer.fleet;

import java.nio.file.Path;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mapcore.common.amqp.BrokerAddress;
import mapcore.producer.launch.Launch;
import mapcore.producer.launch.LaunchRequest;

/**
 * A fleet that keeps its file in step with its cores, so that {@code fleet start} can bring them
 * back.
 */
final class SavedFleet implements Fleet {
  private final OwnFleet fleet;
  private final Path path;
  private FleetFile file;

  SavedFleet(OwnFleet fleet, Path path, FleetFile file) {
    this.fleet = fleet;
    this.path = path;
    this.file = file;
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

  /** Launches the saved cores that are not there, and waits for each one's first try. */
  Added restore() {
    List<Launch> started;
    synchronized (this) {
      Set<Integer> present = fleet.list().stream().map(CoreInfo::id).collect(Collectors.toSet());
      started =
          file.launches().stream()
              .filter(
                  saved -> saved.cores().stream().noneMatch(core -> present.contains(core.id())))
              .map(fleet::restore)
              .toList();
    }
    return OwnFleet.await(started);
  }

  @Override
  public Added add(List<LaunchRequest> requests) {
    List<Launch> started = fleet.launch(requests);
    Added added = OwnFleet.await(started);
    Stream<SavedLaunch> ready =
        started.stream()
            .filter(launch -> !launch.ready().isCompletedExceptionally())
            .map(launch -> new SavedLaunch(launch.request(), launch.cores()));
    update(
        old ->
            old.withLaunches(
                Stream.concat(old.launches().stream(), ready).toList(), fleet.lastId()));
    return added;
  }

  /** The live cores, and as "lost" the saved ones that nothing is bringing back. */
  @Override
  public List<CoreInfo> list() {
    List<CoreInfo> live = fleet.list();
    Set<Integer> ids = live.stream().map(CoreInfo::id).collect(Collectors.toSet());
    return Stream.concat(live.stream(), saved("lost").filter(core -> !ids.contains(core.id())))
        .sorted(Comparator.comparingInt(CoreInfo::id))
        .toList();
  }

  private synchronized Stream<CoreInfo> saved(String state) {
    return file.cores(state).stream();
  }

  @Override
  public List<CoreInfo> remove(CorePattern pattern, boolean drain) {
    Map<String, CoreInfo> removed = new LinkedHashMap<>();
    Stream.concat(fleet.remove(pattern, drain).stream(), saved("lost").filter(pattern::matches))
        .forEach(core -> removed.putIfAbsent(core.label(), core));
    update(old -> old.without(pattern));
    return List.copyOf(removed.values());
  }

  @Override
  public void stop() {
    try {
      fleet.stop();
    } finally {
      update(FleetFile::stopped);
    }
  }

  synchronized void update(UnaryOperator<FleetFile> change) {
    file = change.apply(file);
    file.write(path);
  }

  @Override
  public void close() {
    fleet.close();
  }
}
