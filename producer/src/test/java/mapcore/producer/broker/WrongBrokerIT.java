package mapcore.producer.broker;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.amqp.Bus;
import mapcore.common.amqp.Dialer;
import mapcore.common.amqp.Names;
import mapcore.producer.rig.PrivateSshd;
import mapcore.producer.rig.Rabbit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Slips in a broker's URL, each answered with its mend. */
class WrongBrokerIT {
  private static void connect(String url) {
    Dialer dialer = new Dialer(BrokerAddress.parse(url, "wrong", null), null);
    try (Bus bus = new Bus(dialer, Names.newId(), List.of(), envelope -> {})) {
      bus.connect();
    }
  }

  @Test
  void aMissingUserAndAWrongVirtualHostAreNamed() {
    String url = Rabbit.shared().url();
    assertThatThrownBy(() -> connect(url.replaceFirst("//.*@", "//")))
        .hasMessageContainingAll("login refused", "write USER@");
    assertThatThrownBy(() -> connect(url + "/lba"))
        .hasMessageContainingAll("lba not found", "check the virtual host");
  }

  @Test
  void thePortOfAnotherServiceIsNamed(@TempDir Path directory) {
    try (PrivateSshd sshd = PrivateSshd.start(directory)) {
      assertThatThrownBy(() -> connect("amqp://127.0.0.1:" + sshd.port()))
          .hasMessageContaining("speaks no AMQP");
    }
  }
}
