package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mapcore.producer.rig.Sandbox;
import mapcore.producer.ssh.CommandOutput;

/**
 * What a JVM holds after a full collection.
 *
 * @param queues those of its embedded broker, and deleted ones that an open channel still refers to
 */
record Footprint(long heapKilobytes, int threads, int descriptors, long queues) {
  static Footprint of(ProcessHandle jvm) {
    Path proc = Path.of("/proc/" + jvm.pid());
    org.junit.jupiter.api.Assumptions.assumeTrue(Files.isDirectory(proc), "needs /proc");
    try {
      String classes =
          CommandOutput.of(
                  List.of(
                      System.getProperty("java.home") + "/bin/jcmd",
                      Long.toString(jvm.pid()),
                      "GC.class_histogram"),
                  Sandbox.DEADLINE)
              .out();
      Matcher total = Pattern.compile("Total +\\d+ +(\\d+)").matcher(classes);
      assertThat(total.find()).as(classes).isTrue();
      Matcher queues =
          Pattern.compile("(\\d+) +\\d+ +\\S+\\.StandardQueueImplWithAccessChecking\\s")
              .matcher(classes);
      return new Footprint(
          Long.parseLong(total.group(1)) / 1024,
          proc.resolve("task").toFile().list().length,
          proc.resolve("fd").toFile().list().length,
          queues.find() ? Long.parseLong(queues.group(1)) : 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
