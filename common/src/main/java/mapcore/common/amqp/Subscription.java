package mapcore.common.amqp;

import com.rabbitmq.client.AMQP;
import com.rabbitmq.client.Channel;
import com.rabbitmq.client.DefaultConsumer;
import com.rabbitmq.client.Delivery;
import com.rabbitmq.client.ShutdownSignalException;
import java.io.IOException;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import mapcore.common.message.Envelope;
import mapcore.common.message.Patch;
import org.jspecify.annotations.Nullable;

/**
 * One core's pull from a work queue. The broker sends the next patch only when the last has been
 * acknowledged, so a busy core holds no patch that another could start.
 *
 * <p>It belongs to the core's thread; {@link #letGo} and {@link #ended} may be called from another.
 */
public final class Subscription {
  /** A queue that is missing, or a broker that is away, is tried again this often. */
  private static final long RETRY_MILLIS = 250;

  private static final long CANCEL_MILLIS = 1000;

  /** Stands in a puller's queue to end a wait. */
  private static final Delivery WAKE = new Delivery(null, null, new byte[0]);

  /** A patch, and whether the broker had given it to someone else before. */
  public record Pulled(Patch patch, boolean redelivered) {}

  private final Bus bus;
  private final String callId;
  private final Wire wire = new Wire();
  private final CountDownLatch over = new CountDownLatch(1);
  private volatile @Nullable Puller puller;
  private @Nullable Delivery held;
  private long heldPatch;

  public Subscription(Bus bus, String callId) {
    this.bus = bus;
    this.callId = callId;
  }

  /** The next patch, or null if none comes within about {@code millis}. */
  public synchronized @Nullable Pulled pull(long millis) throws InterruptedException {
    try {
      Puller current = puller;
      if (current == null || !current.isActive()) {
        disconnect();
        current = new Puller(bus.openChannel());
        puller = current;
        current.subscribe(callId);
      }
      return over.getCount() == 0
          ? null
          : take(current.deliveries.poll(millis, TimeUnit.MILLISECONDS));
    } catch (IOException | ShutdownSignalException e) {
      disconnect();
      boolean unused = over.await(RETRY_MILLIS, TimeUnit.MILLISECONDS);
      return null;
    }
  }

  /** If this is the call that has ended, stops any wait at once, so that the next call need not. */
  public void ended(String endedCallId) {
    if (callId.equals(endedCallId)) {
      over.countDown();
      Puller current = puller;
      if (current != null) {
        current.deliveries.add(WAKE);
      }
    }
  }

  /** Acknowledges the pulled patch, unless it was let go, and so asks for the next. */
  public synchronized void acknowledge() {
    try {
      if (held != null && puller != null) {
        puller.getChannel().basicAck(held.getEnvelope().getDeliveryTag(), false);
      }
    } catch (IOException | ShutdownSignalException e) {
      disconnect();
    }
    held = null;
  }

  /**
   * Acknowledges a patch that is still being evaluated, without asking for the next. RabbitMQ
   * closes a channel that holds a delivery for too long; from here on the lease alone holds the
   * patch.
   */
  public synchronized void letGo(long patch) {
    if (held != null && heldPatch == patch) {
      close();
    }
  }

  /** Stops pulling. Returns a patch that came meanwhile, which the caller must decline. */
  public synchronized @Nullable Pulled close() {
    Puller current = puller;
    Pulled unwanted = null;
    if (current != null && current.cancel()) {
      acknowledge();
      unwanted = take(current.deliveries.poll());
      acknowledge();
    }
    disconnect();
    return unwanted;
  }

  private @Nullable Pulled take(@Nullable Delivery delivery) {
    if (delivery == null || delivery.equals(WAKE)) {
      return null;
    }
    held = delivery;
    Envelope envelope = bus.read(wire, delivery);
    if (envelope != null
        && envelope.callId().equals(callId)
        && envelope.message() instanceof Patch patch) {
      heldPatch = patch.id();
      return new Pulled(patch, delivery.getEnvelope().isRedeliver());
    }
    if (envelope != null) {
      bus.dropped(Bus.MISDIRECTED);
    }
    acknowledge();
    return null;
  }

  private void disconnect() {
    if (puller != null) {
      puller.abort();
    }
    puller = null;
    held = null;
  }

  /** One subscription on a channel of its own: Qpid counts the prefetch for the whole channel. */
  private static final class Puller extends DefaultConsumer {
    final BlockingQueue<Delivery> deliveries = new LinkedBlockingQueue<>();
    private final CountDownLatch ended = new CountDownLatch(1);
    private String tag = "";

    Puller(Channel channel) {
      super(channel);
    }

    void subscribe(String callId) throws IOException {
      getChannel().basicQos(1);
      tag = getChannel().basicConsume(Names.workQueue(callId), false, this);
    }

    boolean isActive() {
      return ended.getCount() > 0 && getChannel().isOpen();
    }

    /** Ends the subscription; once that has worked, every delivery is in the local queue. */
    boolean cancel() {
      try {
        getChannel().basicCancel(tag);
        return ended.await(CANCEL_MILLIS, TimeUnit.MILLISECONDS);
      } catch (IOException | ShutdownSignalException e) {
        return false;
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        return false;
      }
    }

    void abort() {
      try {
        getChannel().abort();
      } catch (IOException e) {
        ended.countDown();
      }
    }

    @Override
    public void handleDelivery(
        String consumerTag,
        com.rabbitmq.client.Envelope envelope,
        AMQP.BasicProperties properties,
        byte[] body) {
      deliveries.add(new Delivery(envelope, properties, body));
    }

    @Override
    public void handleCancel(String consumerTag) {
      ended.countDown();
    }

    @Override
    public void handleCancelOk(String consumerTag) {
      ended.countDown();
    }
  }
}
