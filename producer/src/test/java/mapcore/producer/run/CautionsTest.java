package mapcore.producer.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import mapcore.common.Caution;
import org.junit.jupiter.api.Test;

class CautionsTest {
  private final List<String> told = new ArrayList<>();
  private final Cautions cautions = new Cautions((level, text) -> told.add(level + " " + text));

  @Test
  void eachIsToldOnceAndKeptWheneverItArose() {
    List<Caution> kept = new ArrayList<>();
    cautions.add(Caution.ofInput("early", "mend"));
    cautions.keepIn(kept::add);
    cautions.add(Caution.of("late", "mend"));
    cautions.add(Caution.of("late", "mend"));

    assertThat(told).containsExactly("CAUTION early; mend", "CAUTION late; mend");
    assertThat(kept).extracting(Caution::text).containsExactly("early; mend", "late; mend");
  }

  @Test
  void aFloodEndsWithAWordThatThereAreMore() {
    for (int i = 0; i < 3 * Cautions.MOST; i++) {
      cautions.add(Caution.of("host " + i, "mend"));
    }

    assertThat(told).hasSize(Cautions.MOST + 1).last().asString().contains("more than 50");
  }
}
