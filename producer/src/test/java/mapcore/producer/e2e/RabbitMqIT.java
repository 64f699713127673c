package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import mapcore.producer.rig.Ports;
import mapcore.producer.rig.Rabbit;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;

class RabbitMqIT extends MapSuite {
  @Override
  List<String> broker() {
    return List.of("--broker", Rabbit.shared().url());
  }

  @Override
  void assertNoQueueLeft() {
    assertThat(Rabbit.shared().queues()).isEmpty();
  }

  @Test
  void anUnreachableBrokerIsNamedWithoutItsPassword() {
    String address = "127.0.0.1:" + Ports.reserve();
    Sandbox.Ended ended =
        sandbox
            .mapcore("run", "--broker", "amqp://me:hush@" + address, "-j", 1, "echo", ":::", 1)
            .expect(3);
    assertThat(ended.err())
        .contains("broker amqp://me@" + address, "Connection refused")
        .doesNotContain("hush");
    sandbox.assertNothingLeft(Duration.ofSeconds(5));
  }
}
