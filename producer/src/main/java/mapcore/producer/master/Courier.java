package mapcore.producer.master;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import mapcore.common.Fault;
import mapcore.common.Threads;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.amqp.Bus;
import mapcore.common.amqp.Dialer;
import mapcore.common.amqp.Names;
import mapcore.common.amqp.WorkQueue;
import mapcore.common.message.Envelope;
import mapcore.common.message.Patch;
import mapcore.common.message.ToConsumer;

/**
 * A call's dealings with the broker: its queues, its announcements, and the messages that the
 * ledger asks for.
 */
final class Courier implements AutoCloseable {
  /** Keeps the work queue from expiring, and makes it again if it was deleted. */
  private static final long DECLARE_MILLIS = 3000;

  /** A broker that does not answer must not hold up the end; what is left there expires. */
  private static final long GOODBYE_MILLIS = 3000;

  private final String callId;
  private final List<String> fleets;
  private final Bus bus;
  private final WorkQueue queue;
  private final Semaphore declareNow = new Semaphore(0);
  private volatile boolean closed;

  Courier(String callId, BrokerAddress broker, List<String> fleets, Bus.Listener listener) {
    this.callId = callId;
    this.fleets = fleets;
    bus =
        new Bus(
            new Dialer(broker, null),
            callId,
            fleets.stream().map(Names::mastersOf).toList(),
            listener);
    queue = new WorkQueue(bus, callId);
  }

  /** Connects and makes the work queue; a {@link Fault} if the broker will not have it. */
  void open() {
    bus.connect();
    queue.declare();
    Threads.start("work-queue", this::keepQueue);
  }

  Bus bus() {
    return bus;
  }

  /** The connection is new, and the broker may have lost the queue. */
  void reconnected() {
    declareNow.release();
  }

  private void keepQueue() {
    try {
      while (true) {
        boolean unused = declareNow.tryAcquire(DECLARE_MILLIS, TimeUnit.MILLISECONDS);
        synchronized (queue) {
          if (closed) {
            return;
          }
          declareIfUp();
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void declareIfUp() {
    try {
      if (bus.isUp()) {
        queue.declare();
      }
    } catch (Fault e) {
      // The bus reports the outage, and the next round tries again.
    }
  }

  void announce(boolean hungry) {
    if (bus.isUp()) {
      fleets.forEach(
          fleet -> bus.send(Names.consumersOf(fleet), envelope(new ToConsumer.Announce(hungry))));
    }
  }

  void send(String member, ToConsumer message) {
    bus.send(Names.peer(Envelope.consumerOf(member)), envelope(message));
  }

  /** Queues a patch, and calls {@code refused} if the broker says that it did not take it. */
  void publish(Patch patch, Runnable refused) {
    CompletableFuture<?> unused =
        queue
            .publish(patch)
            .thenAccept(
                taken -> {
                  // If the connection broke instead, the patch may well have arrived; the ledger
                  // finds out.
                  if (!taken && bus.isUp()) {
                    CompletableFuture.delayedExecutor(DECLARE_MILLIS / 3, TimeUnit.MILLISECONDS)
                        .execute(refused);
                  }
                });
  }

  private Envelope envelope(ToConsumer message) {
    return new Envelope(callId, callId, message);
  }

  /** Tells the consumers that the call is over, and deletes its queues. */
  @Override
  public void close() {
    closed = true;
    declareNow.release();
    if (bus.isUp()) {
      Threads.join(
          Threads.start(
              "goodbye",
              () -> {
                fleets.stream()
                    .map(
                        fleet ->
                            bus.sendConfirmed(
                                Names.consumersOf(fleet), envelope(new ToConsumer.Ended())))
                    .toList()
                    .forEach(CompletableFuture::join);
                synchronized (queue) {
                  queue.delete();
                }
              }),
          GOODBYE_MILLIS);
    }
    bus.close();
  }
}
