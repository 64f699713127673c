package mapcore.producer.master;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import mapcore.common.Fault;
import mapcore.common.Threads;
import mapcore.common.amqp.BrokerAddress;
import mapcore.producer.run.Notices;
import org.junit.jupiter.api.Test;

class PatienceTest {
  private static final class OpenFleet implements CoreSupply {
    @Override
    public BrokerAddress broker() {
      throw new AssertionError("the broker is not at fault");
    }

    @Override
    public List<String> fleets() {
      return List.of("lab");
    }

    @Override
    public List<Promised> promised() {
      return List.of();
    }

    @Override
    public boolean isOpen() {
      return true;
    }

    @Override
    public List<Fault> takeFailures() {
      return List.of();
    }
  }

  @Test
  void aShortWaitLetsAFleetAnswerFirstAndAppliesOnceItsCoresAreGone() {
    Patience patience = new Patience(new OpenFleet(), 1, Notices.NONE);
    Threads.sleep(10);
    assertThatCode(() -> patience.look(0, 0, false)).doesNotThrowAnyException();
    patience.look(1, 1, false);
    patience.pulse();
    Threads.sleep(10);
    assertThatThrownBy(() -> patience.look(0, 0, false))
        .hasMessageStartingWith("no core of fleet lab");
  }
}
