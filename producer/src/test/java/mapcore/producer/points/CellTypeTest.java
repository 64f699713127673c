package mapcore.producer.points;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CellTypeTest {
  @ParameterizedTest
  @CsvSource({
    "0,0",
    "-12,-12",
    "+1,1",
    "' 7 ',7",
    "123456789012345678901234567890,123456789012345678901234567890",
    "1.50,1.50",
    ".5,0.5",
    "-.5,-0.5",
    "1.,1.0",
    "1e5,1e5",
    "1.E+05,1.0E+05",
    "1.0D-3,1.0e-3",
    "1d+3,1e+3",
    "-0.0,-0.0",
    "0e999,0e999",
    "−2.5,-2.5",
    "nan,NaN",
    "-NaN,NaN",
    "+inf,Infinity",
    "-Infinity,-Infinity"
  })
  void aNumberKeepsItsDigitsAndBecomesValidJson(String spelled, String json) {
    assertThat(CellType.of(spelled).json(spelled)).isEqualTo(json);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "007",
        "-01",
        "00.5",
        ".",
        "-",
        "+-1",
        "1e",
        "e5",
        ".e5",
        "1d6",
        "0x10",
        "1_000",
        "1,5",
        "1.2.3",
        "1f",
        "12e4567",
        "1e-999",
        "0e99999999",
        "１",
        "info"
      })
  void whatOnlyResemblesANumberIsText(String spelled) {
    assertThat(CellType.of(spelled)).isEqualTo(CellType.TEXT);
  }
}
