package mapcore.producer.broker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.amqp.Bus;
import mapcore.common.amqp.Dialer;
import mapcore.common.amqp.Names;
import mapcore.common.amqp.Subscription;
import mapcore.common.amqp.WorkQueue;
import mapcore.common.message.Patch;
import mapcore.producer.rig.Rabbit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The two brokers count a channel's deliveries differently, and cores must not notice. */
class SubscriptionIT {
  @Test
  void onTheEmbeddedBrokerACoreGetsOnlyThePatchesThatItAsksFor() throws Exception {
    try (EmbeddedBroker broker = new EmbeddedBroker()) {
      serveTwoCalls(broker.address());
    }
  }

  @Test
  void onRabbitMqACoreGetsOnlyThePatchesThatItAsksFor() throws Exception {
    serveTwoCalls(GivenBroker.of(Rabbit.shared().url(), null).address());
  }

  @Test
  @Tag("slow")
  void aCoreFindsItsQueueAgainThoughTheEmbeddedBrokerDeletedItInSilence() throws Exception {
    try (EmbeddedBroker broker = new EmbeddedBroker();
        Bus bus =
            new Bus(new Dialer(broker.address(), null), Names.newId(), List.of(), envelope -> {})) {
      bus.connect();
      WorkQueue queue = new WorkQueue(bus, "call");
      queue.declare();
      Subscription core = new Subscription(bus);
      core.turnTo("call");
      assertThat(core.pull(1)).isNull();
      assertThat(queue.delete()).isTrue();
      queue.declare();
      queue
          .publish(new Patch(1, new long[] {1}, List.of(new byte[] {'0'}), 0, List.of(), false))
          .join();
      Subscription.Pulled pulled =
          await().atMost(Duration.ofSeconds(60)).until(() -> core.pull(100), Objects::nonNull);
      assertThat(pulled.patch().id()).isEqualTo(1);
    }
  }

  private static void serveTwoCalls(BrokerAddress broker) throws InterruptedException {
    try (Bus bus = new Bus(new Dialer(broker, null), Names.newId(), List.of(), envelope -> {})) {
      bus.connect();
      Subscription busy = new Subscription(bus);
      Subscription idle = new Subscription(bus);
      for (String callId : List.of(Names.newId(), Names.newId())) {
        WorkQueue queue = new WorkQueue(bus, callId);
        queue.declare();
        for (long id = 1; id <= 5; id++) {
          queue
              .publish(
                  new Patch(id, new long[] {id}, List.of(new byte[] {'0'}), 0, List.of(), false))
              .join();
        }
        busy.turnTo(callId);
        idle.turnTo(callId);
        share(busy, idle);
        assertThat(queue.delete()).isTrue();
        busy.leave();
        idle.leave();
      }
    }
  }

  private static void share(Subscription busy, Subscription idle) throws InterruptedException {
    Patch first = next(busy, 1);
    Patch second = next(idle, 2);

    busy.askAhead(first);
    await().until(busy::hasNext);
    assertThat(busy.letGo(first).patch().id()).as("the patch that came ahead").isEqualTo(3);

    idle.askNext();
    next(idle, 4);
    idle.askAhead(second);
    assertThat(idle.letGo(second)).as("orders about a patch that has ended").isNull();
    next(busy, 5);
    busy.askNext();
    assertThat(busy.pull(100)).as("a patch that comes twice").isNull();
  }

  private static Patch next(Subscription core, long id) {
    Subscription.Pulled pulled = await().until(() -> core.pull(100), Objects::nonNull);
    assertThat(pulled.patch().id()).isEqualTo(id);
    assertThat(pulled.redelivered()).isFalse();
    return pulled.patch();
  }
}
