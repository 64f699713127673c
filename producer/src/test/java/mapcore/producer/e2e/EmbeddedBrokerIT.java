package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;

class EmbeddedBrokerIT extends MapSuite {
  @Override
  List<String> broker() {
    return List.of();
  }

  /** The embedded broker lives in the master, so its queues are gone if that is. */
  @Override
  void assertNoQueueLeft() {
    assertThat(sandbox.processes()).isEmpty();
  }
}
