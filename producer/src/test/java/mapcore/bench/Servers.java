package mapcore.bench;

import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import mapcore.producer.rig.PrivateRabbit;
import mapcore.producer.rig.PrivateSshd;

/**
 * Holds a private RabbitMQ and sshd for the benchmark until stdin ends, and prints how to reach
 * them.
 */
public final class Servers {
  private Servers() {}

  public static void main(String[] args) throws Exception {
    try (PrivateRabbit rabbit = PrivateRabbit.start();
        PrivateSshd sshd = PrivateSshd.start(Files.createDirectories(Path.of(args[0])))) {
      System.out.println(rabbit.url() + " " + sshd.config());
      System.in.transferTo(OutputStream.nullOutputStream());
    }
  }
}
