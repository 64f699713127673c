package mapcore.common.message;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import mapcore.common.Limits;
import mapcore.common.value.Json;
import org.junit.jupiter.api.Test;

class PackedResultsTest {
  @Test
  void plainAndOtherResultsArriveInOrderAsTheyLeft() {
    Random random = new Random(1);
    List<Result> results = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      byte[] value = new byte[List.of(0, 1, 127, 128, 4096, 4097).get(random.nextInt(6))];
      random.nextBytes(value);
      long position = random.nextLong(Limits.POINTS);
      results.add(
          i % 7 == 0
              ? Result.failed(position, 1, Failure.of(Failure.Cause.EXIT, "no"), null)
              : new Result(
                  position,
                  random.nextLong(1L << random.nextInt(1, 50)),
                  value,
                  null,
                  i % 5 == 0 ? "said" : null,
                  null));
    }
    CoreEvent sent = new CoreEvent.Progress(1, 2, results, 300, true);
    assertThat(Json.read(Json.write(sent), CoreEvent.class))
        .usingRecursiveComparison()
        .isEqualTo(sent);
  }
}
