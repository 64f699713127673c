package mapcore.producer.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import mapcore.common.Fault;
import mapcore.common.amqp.BrokerAddress;
import org.jspecify.annotations.Nullable;

/**
 * A broker as runs and fleets remember it: without its password, which is taken afresh each time.
 *
 * @param authorityFile a file of certificates to trust for {@code amqps://}
 */
public record BrokerChoice(String url, @Nullable String authorityFile) {
  public static final String PASSWORD_VARIABLE = "MAPCORE_BROKER_PASSWORD";

  /** What to remember of a URL that may hold a password. */
  public static BrokerChoice of(String url, @Nullable Path authorityFile) {
    BrokerAddress address = BrokerAddress.parse(url, null, null);
    if (authorityFile != null && !address.tls()) {
      throw Fault.badInput("--broker-ca is for amqps://, but the broker is " + address);
    }
    return new BrokerChoice(
        address.toString(),
        authorityFile == null ? null : authorityFile.toAbsolutePath().toString());
  }

  /**
   * The address with a password: that of {@code givenUrl} if it names this broker, else the
   * environment's.
   */
  public BrokerAddress resolve(@Nullable String givenUrl) {
    boolean same =
        givenUrl != null && BrokerAddress.parse(givenUrl, null, null).toString().equals(url);
    try {
      String authority =
          authorityFile == null
              ? null
              : new String(Files.readAllBytes(Path.of(authorityFile)), UTF_8);
      return BrokerAddress.parse(
          givenUrl != null && same ? givenUrl : url, System.getenv(PASSWORD_VARIABLE), authority);
    } catch (IOException e) {
      throw Fault.badInput("--broker-ca " + authorityFile, e);
    }
  }
}
