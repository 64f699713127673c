package mapcore.producer.master;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ArrivalsTest {
  private final Arrivals arrivals = new Arrivals();

  private static List<CoreSupply.Promised> promised(String consumer) {
    return List.of(new CoreSupply.Promised(consumer, "alpha", 2));
  }

  @Test
  void aHostThatIsLaunchedAgainAndAgainIsCountedOnForAWhileOnly() {
    assertThat(arrivals.soon(promised("first"), 0)).isEqualTo(Map.of("alpha", 2));
    assertThat(arrivals.soon(promised("second"), Arrivals.SOON_MILLIS + 1)).isEmpty();
    assertThat(arrivals.mayCome(promised("second"))).isTrue();
    arrivals.joined("second");
    assertThat(arrivals.soon(promised("second"), 2 * Arrivals.SOON_MILLIS)).isEmpty();
    assertThat(arrivals.soon(promised("third"), 3 * Arrivals.SOON_MILLIS))
        .isEqualTo(Map.of("alpha", 2));
  }

  @Test
  void aLiveConsumerMayComeBackUnlessItsHostCannotLoadTheFunction() {
    arrivals.joined("first");
    assertThat(arrivals.mayCome(promised("first"))).isTrue();
    assertThat(arrivals.mayCome(List.of())).isFalse();
    arrivals.unable("alpha");
    assertThat(arrivals.mayCome(promised("first"))).isFalse();
  }
}
