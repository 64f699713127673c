package mapcore.producer.rig;

import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.rabbitmq.RabbitMQContainer;

/** A RabbitMQ for tests. */
public interface Rabbit {
  /** Its URL, with the password. */
  String url();

  /** Runs rabbitmqctl against it, and returns the output. */
  String control(String... arguments);

  default List<String> queues() {
    return control("list_queues", "--silent", "name")
        .lines()
        .filter(line -> !line.isBlank())
        .toList();
  }

  /**
   * The one that tests share, and must leave as they found it: a private node where rabbitmq-server
   * is installed, else a container where Docker runs. Without either, the test is skipped.
   */
  static Rabbit shared() {
    Assumptions.assumeTrue(Shared.RABBIT != null, "RabbitMQ tests need rabbitmq-server or Docker");
    return Shared.RABBIT;
  }

  /** Starts the shared one on first use. */
  final class Shared {
    static final Rabbit RABBIT = start();

    private Shared() {}

    private static Rabbit start() {
      if (PrivateRabbit.isInstalled()) {
        return PrivateRabbit.start();
      }
      if (!DockerClientFactory.instance().isDockerAvailable()) {
        System.err.println(
            "Skipping the RabbitMQ tests: neither rabbitmq-server nor Docker is here.");
        return null;
      }
      RabbitMQContainer container = new RabbitMQContainer("rabbitmq:4");
      container.start();
      return new InContainer(container);
    }
  }

  /** One that Testcontainers runs, and removes when the JVM ends. */
  record InContainer(RabbitMQContainer container) implements Rabbit {
    @Override
    public String url() {
      return container.getAmqpUrl();
    }

    @Override
    public String control(String... arguments) {
      try {
        return container
            .execInContainer(
                Stream.concat(Stream.of("rabbitmqctl"), Stream.of(arguments))
                    .toArray(String[]::new))
            .getStdout();
      } catch (IOException | InterruptedException e) {
        throw new IllegalStateException(e);
      }
    }
  }
}
