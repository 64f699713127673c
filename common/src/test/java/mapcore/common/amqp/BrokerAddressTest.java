package mapcore.common.amqp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import mapcore.common.Fault;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BrokerAddressTest {
  @ParameterizedTest
  @CsvSource({
    "amqp://mq, false, mq, 5672, guest, guest, /",
    "amqp://mq/, false, mq, 5672, guest, guest, /",
    "amqp://mq/%2F, false, mq, 5672, guest, guest, /",
    "amqp://mq/a%252Fb, false, mq, 5672, guest, guest, a%2Fb",
    "AMQPS://me:pw@my_mq/lab, true, my_mq, 5671, me, pw, lab",
    "amqp://me:a:b@c/d+e%25@mq:1234, false, mq, 1234, me, a:b@c/d+e%, /",
    "amqp://me%40lab:pw@[::1]:1/a%20b, false, ::1, 1, me@lab, pw, a b"
  })
  void aUrlIsReadAsItsWriterMeantItAndIsShownWithoutItsPassword(
      String url,
      boolean tls,
      String host,
      int port,
      String user,
      String password,
      String virtualHost) {
    BrokerAddress address = BrokerAddress.parse(url, null, null);
    assertThat(address)
        .isEqualTo(new BrokerAddress(tls, host, port, user, password, virtualHost, null));
    assertThat(BrokerAddress.parse(address.toString(), "later", null))
        .isEqualTo(new BrokerAddress(tls, host, port, user, "later", virtualHost, null));
  }

  @Test
  void thePasswordInAUrlWinsOverAGivenOne() {
    assertThat(BrokerAddress.parse("amqp://me:pw@mq", "other", null).password()).isEqualTo("pw");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "me:hush@mq",
        "http://me:hush@mq",
        "amqp://me:hush@",
        "amqp://me:hush",
        "amqp://me:hush@mq:70000",
        "amqp://me:hush@mq/a/b",
        "amqp://me:hush@mq/?heartbeat=1",
        "amqp://me:hush%@mq"
      })
  void aBadUrlIsRefusedWithoutBeingRepeated(String url) {
    assertThatThrownBy(() -> BrokerAddress.parse(url, null, null))
        .isInstanceOf(Fault.class)
        .hasMessageContaining("the broker's URL")
        .hasMessageNotContaining("hush")
        .hasNoCause();
  }
}
