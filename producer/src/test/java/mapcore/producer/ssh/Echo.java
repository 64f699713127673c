package mapcore.producer.ssh;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Stands in for the consumer: prints its arguments and a property, then copies stdin to stdout. */
public final class Echo {
  private Echo() {}

  public static void main(String[] arguments) throws IOException {
    OutputStream out = new FileOutputStream(FileDescriptor.out);
    out.write(
        (String.join(" ", arguments) + " " + System.getProperty("word") + "\n").getBytes(UTF_8));
    new FileInputStream(FileDescriptor.in).transferTo(out);
    String afterwards = System.getProperty("afterwards");
    if (afterwards != null) {
      Files.writeString(Path.of(afterwards), Long.toString(ProcessHandle.current().pid()));
      LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(30));
    }
  }
}
