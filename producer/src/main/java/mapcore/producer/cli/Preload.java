package mapcore.producer.cli;

import java.util.Set;
import mapcore.common.Threads;
import mapcore.common.amqp.Wire;
import mapcore.common.value.Json;
import mapcore.producer.store.Runs;

/** Loads, on another CPU and while the arguments are being parsed, what every call will need. */
final class Preload {
  private static final Set<String> CALLS = Set.of("run", "resume", "resubmit", "internal-master");

  private Preload() {}

  static void startFor(String command) {
    if (CALLS.contains(command)) {
      Threads.start(
          "preload",
          () -> {
            Json.mapper();
            Runs.preload();
            Wire.preload();
          });
    }
  }
}
