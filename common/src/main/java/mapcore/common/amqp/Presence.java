package mapcore.common.amqp;

import com.rabbitmq.client.Channel;
import com.rabbitmq.client.ShutdownSignalException;
import java.io.IOException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import mapcore.common.message.Envelope;

/**
 * Tells a dead peer from a silent one. A reply queue vanishes with its connection, and the broker
 * returns a mandatory message that reaches no queue.
 */
public final class Presence {
  /** A message that has not come back by then is taken to have been delivered. */
  private static final long RETURN_MILLIS = 1000;

  private Presence() {}

  /**
   * Sends a short message to a peer, and says whether the broker knows no such peer; false if it
   * cannot tell. Waits for the broker.
   */
  public static boolean isAbsent(Bus bus, String peer, Envelope probe) {
    CountDownLatch returned = new CountDownLatch(1);
    Wire.Piece piece = Wire.encode(probe).get(0);
    try (Channel channel = bus.openChannel()) {
      channel.addReturnListener(message -> returned.countDown());
      channel.basicPublish(Bus.EXCHANGE, Names.peer(peer), true, piece.properties(), piece.body());
      return returned.await(RETURN_MILLIS, TimeUnit.MILLISECONDS);
    } catch (IOException | TimeoutException | ShutdownSignalException e) {
      return false;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }
}
