package mapcore.producer.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Collectors;
import mapcore.common.message.CoreState;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CorePatternTest {
  private static final List<CoreInfo> CORES =
      List.of(
          new CoreInfo("pc380", 1, CoreState.IDLE),
          new CoreInfo("me@pc381:2222", 12, CoreState.IDLE),
          new CoreInfo("pc3.org", 13, CoreState.IDLE),
          new CoreInfo("localhost", 2, CoreState.IDLE),
          new CoreInfo("[::1]:22", 3, CoreState.IDLE));

  @ParameterizedTest
  @CsvSource({
    "*, 1 12 13 2 3",
    "pc380, 1",
    "pc38, ''",
    "pc38?, 1 12",
    "me@*, 12",
    "*[1], 1",
    "*[1?], 12 13",
    "pc381[*], 12",
    "pc3.0, ''",
    ":, 2",
    ":[1], ''",
    "[::1], 3",
    "[::1]:22[3], 3",
    "(, ''",
    "\\E*, ''"
  })
  void aPatternPicksCoresByHostAndId(String pattern, String ids) {
    assertThat(
            CORES.stream()
                .filter(CorePattern.parse(pattern)::matches)
                .map(core -> Integer.toString(core.id()))
                .collect(Collectors.joining(" ")))
        .isEqualTo(ids);
  }
}
