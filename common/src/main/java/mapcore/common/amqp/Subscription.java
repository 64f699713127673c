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
import mapcore.common.Threads;
import mapcore.common.message.Envelope;
import mapcore.common.message.Patch;
import org.jspecify.annotations.Nullable;

/**
 * One core's pull from one work queue after another. The broker sends the next patch only when the
 * last has been acknowledged, so a busy core gets no patch that it has not asked for.
 *
 * <p>It belongs to the core's thread; {@link #askAhead}, {@link #letGo} and {@link #ended} may be
 * called from another.
 */
public final class Subscription {
  /** A queue that is missing, or a broker that is away, is tried again this often. */
  private static final long RETRY_MILLIS = 250;

  private static final long CANCEL_MILLIS = 1000;

  /**
   * Qpid does not tell subscribers that their queue was deleted, as a consumer does when it takes
   * the master for dead. So a subscription that has brought nothing for this long is made anew.
   */
  private static final long RENEW_MILLIS = 10_000;

  /** Stands in a puller's queue to end a wait. */
  private static final Delivery WAKE = new Delivery(null, null, new byte[0]);

  /** A patch, and whether the broker had given it to someone else before. */
  public record Pulled(Patch patch, boolean redelivered) {}

  private record Source(String callId, CountDownLatch over) {}

  private final Bus bus;
  private final Wire wire = new Wire();
  private volatile Source source = new Source("", new CountDownLatch(0));
  private volatile @Nullable Puller puller;

  /** Outlives its subscriptions, since opening it takes longer than a short call's points. */
  private @Nullable Channel channel;

  private @Nullable Delivery held;
  private @Nullable Patch evaluating;

  public Subscription(Bus bus) {
    this.bus = bus;
  }

  /** Turns to a call's queue, after {@link #leave} has left the last. */
  public synchronized void turnTo(String callId) {
    source = new Source(callId, new CountDownLatch(1));
  }

  /** The next patch, or null if none comes within about {@code millis}. */
  public synchronized @Nullable Pulled pull(long millis) throws InterruptedException {
    try {
      Puller current = puller;
      if (current == null || !current.isActive()) {
        current = subscribe();
      }
      if (source.over().getCount() == 0) {
        return null;
      }
      Delivery delivery = current.deliveries.poll(millis, TimeUnit.MILLISECONDS);
      if (delivery == null && Threads.now() - current.lastHeard > RENEW_MILLIS) {
        // A patch that is just on its way goes back to the queue.
        close();
      }
      return take(delivery);
    } catch (IOException | ShutdownSignalException e) {
      close();
      boolean unused = source.over().await(RETRY_MILLIS, TimeUnit.MILLISECONDS);
      return null;
    }
  }

  private Puller subscribe() throws IOException {
    Channel open = channel;
    if (puller != null || open == null || !open.isOpen()) {
      close();
      open = bus.openChannel();
      channel = open;
      open.basicQos(1);
    }
    Puller fresh = new Puller(open);
    puller = fresh;
    fresh.subscribe(source.callId());
    return fresh;
  }

  /** If this is the call that has ended, stops any wait at once, so that the next call need not. */
  public void ended(String callId) {
    Source from = source;
    if (from.callId().equals(callId)) {
      from.over().countDown();
      Puller current = puller;
      if (current != null) {
        current.deliveries.add(WAKE);
      }
    }
  }

  /** Is done with the pulled patch, and asks for the next. */
  public synchronized void askNext() {
    evaluating = null;
    acknowledge();
  }

  /** Asks for the next patch, if this one is still being evaluated. */
  public synchronized void askAhead(Patch patch) {
    if (isEvaluating(patch)) {
      acknowledge();
    }
  }

  /** Whether a delivery waits, so that {@link #pull} will not. */
  public boolean hasNext() {
    Puller current = puller;
    return current != null && !current.deliveries.isEmpty();
  }

  /**
   * Leaves the queue until the next pull, if this patch is still being evaluated. From here on the
   * lease alone holds it.
   */
  public synchronized @Nullable Pulled letGo(Patch patch) {
    return isEvaluating(patch) ? leave() : null;
  }

  @SuppressWarnings("ReferenceEquality") // Patches of two calls may have the same id.
  private boolean isEvaluating(Patch patch) {
    return evaluating == patch;
  }

  /** Stops pulling. Returns a patch that came meanwhile, which the caller must decline. */
  public synchronized @Nullable Pulled leave() {
    Puller current = puller;
    Pulled unwanted = null;
    if (current != null && current.cancel()) {
      acknowledge();
      current.deliveries.removeIf(WAKE::equals);
      unwanted = take(current.deliveries.poll());
      askNext();
      puller = null;
    } else if (current != null) {
      close();
    }
    return unwanted;
  }

  private void acknowledge() {
    try {
      if (held != null && channel != null) {
        channel.basicAck(held.getEnvelope().getDeliveryTag(), false);
      }
    } catch (IOException | ShutdownSignalException e) {
      close();
    }
    held = null;
  }

  private @Nullable Pulled take(@Nullable Delivery delivery) {
    if (delivery == null || delivery.equals(WAKE)) {
      return null;
    }
    held = delivery;
    Envelope envelope = bus.read(wire, delivery);
    if (envelope != null
        && envelope.callId().equals(source.callId())
        && envelope.message() instanceof Patch patch) {
      evaluating = patch;
      return new Pulled(patch, delivery.getEnvelope().isRedeliver());
    }
    if (envelope != null) {
      bus.dropped(Bus.MISDIRECTED);
    }
    acknowledge();
    return null;
  }

  /** Closes the channel, which gives what it holds back to the broker. A pull opens another. */
  public synchronized void close() {
    try {
      if (channel != null) {
        channel.abort();
      }
    } catch (IOException e) {
      // It is as closed as it can be.
    }
    channel = null;
    puller = null;
    held = null;
    evaluating = null;
  }

  /** One subscription on a channel of its own: Qpid counts the prefetch for the whole channel. */
  private static final class Puller extends DefaultConsumer {
    final BlockingQueue<Delivery> deliveries = new LinkedBlockingQueue<>();
    private final CountDownLatch ended = new CountDownLatch(1);
    private String tag = "";
    volatile long lastHeard = Threads.now();

    Puller(Channel channel) {
      super(channel);
    }

    void subscribe(String callId) throws IOException {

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

    @Override
    public void handleDelivery(
        String consumerTag,
        com.rabbitmq.client.Envelope envelope,
        AMQP.BasicProperties properties,
        byte[] body) {
      lastHeard = Threads.now();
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
