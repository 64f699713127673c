package mapcore.producer.ssh;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.OutputStream;
import java.util.Arrays;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Prints how fast a launch's pipe is on loopback, with each client. Times are not asserted. */
@Tag("slow")
class PipeSpeedTest extends SshTestBase {
  private static final int ROUND_TRIPS = 5000;
  private static final int MEGABYTES = 200;

  @ParameterizedTest
  @ValueSource(strings = {"", "AddressFamily inet"})
  void roundTripAndBulk(String configLine) throws Exception {
    Logins logins = logins(configLine);
    Process cat = start(logins, ALPHA, "cat");
    byte[] message = noise(200, 1);
    long[] nanos = new long[ROUND_TRIPS];
    for (int i = 0; i < ROUND_TRIPS; i++) {
      long start = System.nanoTime();
      cat.getOutputStream().write(message);
      cat.getOutputStream().flush();
      byte[] reply = cat.getInputStream().readNBytes(message.length);
      nanos[i] = System.nanoTime() - start;
      assertThat(reply).isEqualTo(message);
    }
    Arrays.sort(nanos);

    byte[] megabyte = noise(1_000_000, 2);
    long start = System.nanoTime();
    Process counter = start(logins, ALPHA, "wc -c");
    try (OutputStream stdin = counter.getOutputStream()) {
      for (int i = 0; i < MEGABYTES; i++) {
        stdin.write(megabyte);
      }
    }
    assertThat(counter.getInputStream())
        .asString(UTF_8)
        .isEqualToIgnoringWhitespace(MEGABYTES + "000000");
    long sent = System.nanoTime();
    Process source = start(logins, ALPHA, "head -c " + MEGABYTES + "000000 /dev/zero");
    assertThat(source.getInputStream().transferTo(OutputStream.nullOutputStream()))
        .isEqualTo(MEGABYTES * 1_000_000L);
    System.out.printf(
        "%s, %d CPUs: round trip %.2f ms (median of %d), 99%% %.2f ms; %d MB out at %.0f MB/s, in at %.0f MB/s%n",
        notices.isEmpty() ? "built-in client" : "system's ssh",
        Runtime.getRuntime().availableProcessors(),
        nanos[ROUND_TRIPS / 2] / 1e6,
        ROUND_TRIPS,
        nanos[ROUND_TRIPS * 99 / 100] / 1e6,
        MEGABYTES,
        MEGABYTES * 1e9 / (sent - start),
        MEGABYTES * 1e9 / (System.nanoTime() - sent));
  }
}
