package mapcore.producer.fleet;

import java.util.List;
import java.util.function.BiPredicate;
import mapcore.common.message.CoreState;
import mapcore.common.pipe.Setup;
import mapcore.producer.launch.Launch;
import mapcore.producer.launch.LaunchRequest;

/** A launch as a fleet remembers it, with the cores that have not been removed. */
record SavedLaunch(LaunchRequest request, List<Setup.CoreSetup> cores) {
  static SavedLaunch of(Launch launch) {
    return new SavedLaunch(launch.request(), launch.cores());
  }

  boolean isDirect() {
    return request.link() == Setup.Link.DETACHED;
  }

  List<CoreInfo> shown(CoreState state) {
    return cores.stream().map(core -> new CoreInfo(request.hostName(), core.id(), state)).toList();
  }

  SavedLaunch without(CorePattern pattern) {
    return new SavedLaunch(
        request,
        cores.stream().filter(core -> !pattern.matches(request.hostName(), core.id())).toList());
  }

  boolean has(BiPredicate<String, Integer> hostAndId) {
    return cores.stream().anyMatch(core -> hostAndId.test(request.hostName(), core.id()));
  }
}
