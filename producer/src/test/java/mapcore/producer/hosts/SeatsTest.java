package mapcore.producer.hosts;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SeatsTest {
  @ParameterizedTest(name = "N={0} M={1} factor={2}, {3} seats, {4} sub-seats, {5} cores: {6}")
  @CsvSource({
    "10,  , 4, 9, 99, 20, SSSSMSSSSM",
    "10,  , 4, 9, 99,  3, SSS",
    " 4,  , 1, 9, 99, 20, SMSM",
    " 4,  , 0, 3, 99, 20, MMM",
    " 6,  , 4, 9,  2, 20, SSMMMM",
    " 6,  , 4, 0, 99, 20, SSSSSS",
    " 0,  , 4, 3, 99, 20, MMM",
    "-2,  , 4, 5, 99, 20, MMM",
    "-9,  , 4, 5, 99, 20, ''",
    "-1, -2, 4, 3, 5, 20, SSSMM",
    " 0,  0, 4, 3, 5,  6, SSSSSM",
    " 2,  3, 0, 9, 9, 20, SSSMM",
    " 5, -9, 4, 2, 4, 20, MM"
  })
  void seatsAreTakenAsAddCoreTakesLicences(
      int n, Integer m, int factor, int main, int sub, int cores, String expected) {
    assertThat(
            new Seats(main, sub)
                .take(n, m, factor, cores).stream()
                    .map(kind -> kind.name().substring(0, 1))
                    .collect(Collectors.joining()))
        .isEqualTo(expected);
  }

  @Test
  void oneOrTwoCountsAreReadAndNothingElse() {
    assertThat(Seats.parse(" 3\n12\n")).contains(new Seats(3, 12));
    assertThat(Seats.parse("-1")).contains(new Seats(0, 0));
    assertThat(Stream.of("", "three", "1 2 3", "1.5", "error 42").map(Seats::parse))
        .containsOnly(Optional.empty());
  }
}
