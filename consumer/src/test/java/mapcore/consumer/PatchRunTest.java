package mapcore.consumer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import mapcore.common.Threads;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.function.Definition;
import mapcore.common.function.Program;
import mapcore.common.message.Patch;
import mapcore.common.message.Rules;
import mapcore.common.message.ToConsumer;
import mapcore.common.message.ToMaster;
import mapcore.common.pipe.Setup;
import mapcore.consumer.kernel.Kernel;
import mapcore.consumer.kernel.KernelFailure;
import mapcore.consumer.kernel.Kernels;
import mapcore.consumer.kernel.Watchdog;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class PatchRunTest {
  private static final Setup SETUP =
      new Setup(
          "id",
          "host",
          "fleet",
          List.of(new Setup.CoreSetup(1, false)),
          Map.of(),
          BrokerAddress.parse("amqp://127.0.0.1", null, null),
          Setup.Link.PIPE,
          true);

  @TempDir Path dir;

  @Test
  void theClockLeavesTheLastResultToThePatchsEndButNotForLong() throws KernelFailure {
    Rules rules = new Rules(0, 0, 0, 0, true, Map.of());
    Definition echo = Definitions.plain(new Program.Command(List.of("echo {}")), dir);
    List<ToMaster> sent = new ArrayList<>();
    Outbox outbox = new Outbox(message -> CompletableFuture.completedFuture(sent.add(message)));
    try (Watchdog watchdog = new Watchdog()) {
      Kernels kernels = new Kernels(SETUP, watchdog);
      Kernel kernel =
          kernels.obtain(0, kernels.unpack(echo, rules, hash -> null, text -> {}), rules);
      kernel.prepare("call", 1, caution -> {});
      PatchRun run =
          new PatchRun(
              1,
              new Patch(1, new long[] {1}, null, 0, List.of(), false),
              new ToConsumer.Welcome("member", List.of(1), echo, rules),
              kernel,
              outbox,
              Double.NaN);
      long before = Threads.now();
      run.evaluate(List.of("7".getBytes(UTF_8)));
      kernel.close();

      run.tick(before);
      assertThat(sent).isEmpty();
      run.tick(Threads.now() + 1000);
      assertThat(sent).hasSize(1);
    }
  }
}
