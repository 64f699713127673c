package mapcore.producer.broker;

import java.nio.file.Path;
import mapcore.common.amqp.BrokerAddress;
import org.jspecify.annotations.Nullable;

/**
 * A broker that the user has named: what may be remembered of it, and its address with the
 * password.
 */
public record GivenBroker(BrokerChoice choice, BrokerAddress address) {
  /** From a URL that may hold a password, and perhaps a file of certificates to trust. */
  public static GivenBroker of(String url, @Nullable Path authorityFile) {
    BrokerChoice choice = BrokerChoice.of(url, authorityFile);
    return new GivenBroker(choice, choice.resolve(url));
  }
}
