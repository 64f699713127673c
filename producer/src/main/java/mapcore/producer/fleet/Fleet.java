package mapcore.producer.fleet;

import java.util.List;
import mapcore.common.amqp.BrokerAddress;
import mapcore.producer.launch.LaunchRequest;

/** Named consumers on one broker. Implementations are thread-safe. */
public interface Fleet extends AutoCloseable {
  /** The cores that became ready, and why each of the other launches failed. */
  record Added(List<CoreInfo> cores, List<String> failures) {
    static final Added NOTHING = new Added(List.of(), List.of());
  }

  String name();

  /** Waits for the broker; a {@link mapcore.common.Fault} if there is none. */
  BrokerAddress broker();

  /** Launches in parallel, and returns when each launch is ready or has failed. */
  Added add(List<LaunchRequest> requests);

  List<CoreInfo> list();

  /**
   * Removes the matching cores and returns them: when they are gone, or with {@code drain} at once.
   */
  List<CoreInfo> remove(CorePattern pattern, boolean drain);

  /** Ends every consumer, and returns when they are gone. */
  void stop();

  /** Lets go of the fleet. Consumers that depend on this process end. */
  @Override
  void close();
}
