package mapcore.common.amqp;

import com.rabbitmq.client.Channel;
import com.rabbitmq.client.ShutdownSignalException;
import java.io.IOException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * How many consumers a fleet has, so that a roll call knows when all have answered. Each subscribes
 * to an empty queue, which the broker deletes after the last. Both methods wait for the broker.
 */
public final class Attendance {
  /** The last consumer may leave, and take the queue along, just as another signs in. */
  private static final int TRIES = 3;

  private final Bus bus;
  private final String queue;
  private @Nullable Channel signedIn;

  public Attendance(Bus bus, String fleet) {
    this.bus = bus;
    queue = Names.attendance(fleet);
  }

  /** Counts the bus in, for as long as its present connection lasts. */
  public synchronized void signIn() {
    for (int tried = 0; tried < TRIES && (signedIn == null || !signedIn.isOpen()); tried++) {
      try {
        signedIn = bus.openChannel();
        signedIn.queueDeclare(queue, true, false, true, WorkQueue.EXPIRING);
        signedIn.basicConsume(queue, true, (tag, delivery) -> {}, tag -> {});
      } catch (IOException | ShutdownSignalException e) {
        signedIn = null;
      }
    }
  }

  /** The number of consumers; 0 also if the broker cannot tell. */
  public int count() {
    try (Channel channel = bus.openChannel()) {
      return channel.queueDeclarePassive(queue).getConsumerCount();
    } catch (IOException | TimeoutException | ShutdownSignalException e) {
      return 0;
    }
  }
}
