package mapcore.producer.output;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import mapcore.common.Threads;
import mapcore.producer.rig.Sandbox;
import mapcore.producer.rig.StoredRun;
import mapcore.producer.run.Outcome;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class OrderTest {
  @TempDir Path home;
  private StoredRun run;

  @BeforeEach
  void open() {
    run = new StoredRun(home, null, true);
  }

  @AfterEach
  void close() {
    run.close();
  }

  private void points(int count) {
    run.store().points().append(Collections.nCopies(count, "0".getBytes(UTF_8)), true);
  }

  private Outcome record(Outcomes reader, long position, String value) {
    List<Outcome> batch = List.of(StoredRun.success(position, "0", value, StoredRun.CORE, 0, 1));
    run.store().outcomes().record(batch, List.of());
    reader.recorded(batch);
    return batch.get(0);
  }

  private static List<Outcome> drain(Outcomes reader) throws InterruptedException {
    reader.end();
    List<Outcome> all = new ArrayList<>();
    for (List<Outcome> batch = reader.take(); !batch.isEmpty(); batch = reader.take()) {
      all.addAll(batch);
    }
    return all;
  }

  @Test
  void outcomesBehindASlowPointOverflowToTheStoreAndStillComeInOrder() throws InterruptedException {
    points(40);
    InOrder reader = new InOrder(run.store(), true);
    List<Long> order = new ArrayList<>(LongStream.rangeClosed(2, 40).boxed().toList());
    Collections.shuffle(order, new Random(6));
    order.add(1L);
    List<Outcome> given =
        order.stream()
            .map(position -> record(reader, position, position + " ".repeat(1 << 20)))
            .toList();
    List<Outcome> taken = drain(reader);
    assertThat(taken.stream().map(outcome -> new String(outcome.result().value(), UTF_8).strip()))
        .isEqualTo(IntStream.rangeClosed(1, 40).mapToObj(Integer::toString).toList());
    // A record with arrays equals only itself, so these are the ones that were kept in memory.
    assertThat(taken.stream().filter(given::contains).count()).isBetween(1L, 24L);
  }

  @Test
  void nothingAfterAGapIsHandedOut() throws InterruptedException {
    points(3);
    InOrder reader = new InOrder(run.store(), true);
    record(reader, 3, "c");
    record(reader, 1, "a");
    assertThat(drain(reader)).extracting(Outcome::position).containsExactly(1L);
  }

  @Test
  void aFailureThatIsRedoneGivesWayToItsNewOutcome() throws InterruptedException {
    run.ok("0", "a").failed("0", "boom").ok("0", "c");
    run.store().calls().end(1, null);
    run.store().hold();
    InOrder ordered = new InOrder(run.store(), false);
    assertThat(ordered.take()).extracting(Outcome::position).containsExactly(1L);
    record(ordered, 2, "b");
    assertThat(drain(ordered))
        .allMatch(Outcome::isOk)
        .extracting(Outcome::position)
        .containsExactly(2L, 3L);
  }

  @Test
  void unorderedOutcomesComeAsRecordedAndASlowReaderHoldsTheCallBack() throws InterruptedException {
    points(3);
    AsRecorded reader = new AsRecorded(run.store(), true);
    assertThat(reader.isBehind()).isTrue();
    CompletableFuture<Long> first = new CompletableFuture<>();
    Threads.start(
        "reader",
        () -> {
          try {
            first.complete(reader.take().get(0).position());
          } catch (InterruptedException e) {
            first.completeExceptionally(e);
          }
        });
    Sandbox.until(() -> !reader.isBehind());
    record(reader, 3, "c");
    assertThat(first.join()).isEqualTo(3);
    record(reader, 2, " ".repeat(17 << 20));
    record(reader, 1, "a");
    assertThat(reader.isBehind()).isTrue();
    assertThat(drain(reader)).extracting(Outcome::position).containsExactly(2L, 1L);
    assertThat(reader.isBehind()).isFalse();
  }
}
