package mapcore.producer.fleet;

import java.util.List;
import java.util.stream.Stream;
import mapcore.common.message.CoreState;
import mapcore.producer.broker.BrokerChoice;
import org.jspecify.annotations.Nullable;

/**
 * A fleet's launches, and the broker that they are on.
 *
 * @param broker null for the embedded one
 */
record Lineup(@Nullable BrokerChoice broker, List<SavedLaunch> launches) {
  static final Lineup EMPTY = new Lineup(null, List.of());

  boolean isEmpty() {
    return launches.isEmpty();
  }

  boolean hasDirectCores() {
    return launches.stream().anyMatch(SavedLaunch::isDirect);
  }

  boolean needsSupervisor() {
    return !launches.stream().allMatch(SavedLaunch::isDirect);
  }

  /** Its cores, shown in this state. */
  List<CoreInfo> cores(CoreState state) {
    return launches.stream().flatMap(launch -> launch.shown(state).stream()).toList();
  }

  Lineup with(List<SavedLaunch> more) {
    return of(Stream.concat(launches.stream(), more.stream()));
  }

  Lineup without(CorePattern pattern) {
    return of(launches.stream().map(launch -> launch.without(pattern)));
  }

  private Lineup of(Stream<SavedLaunch> now) {
    return new Lineup(broker, now.filter(launch -> !launch.cores().isEmpty()).toList());
  }
}
