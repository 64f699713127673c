package mapcore.producer.points;

import static java.nio.charset.StandardCharsets.UTF_8;
import static mapcore.producer.points.Reading.types;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import mapcore.common.Fault;
import mapcore.common.Limits;
import mapcore.common.value.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProductTest {
  private final List<String> cautions = new ArrayList<>();
  private final Doubts doubts = new Doubts(caution -> cautions.add(caution.text()), warning -> {});

  @ParameterizedTest
  @CsvSource({
    "1:3,1 2 3",
    "5:5,5",
    "3:-1:-2,3 1 -1",
    "1:6:2,1 3 5",
    "0:0.3:0.1,0.0 0.1 0.2 0.3",
    "-0.5:0.5:.5,-0.5 0.0 0.5",
    "1:2.5,1.0 2.0",
    "1e3:2e3:1e3,1000.0 2000.0",
    "1e-9:2e-9:1e-9,0.000000001 0.000000002",
    "08:10,\"08\" \"09\" \"10\"",
    "9223372036854775807:9223372036854775808,9223372036854775807 9223372036854775808",
    "0.01:0.03:0.002,0.010 0.012 0.014 0.016 0.018 0.020 0.022 0.024 0.026 0.028 0.030"
  })
  void aRangeIsInclusiveExactAndOfOneType(String range, String expected) {
    assertThat(points(Axes.range(range, types(Typing.NUMBERS))))
        .isEqualTo(expected.replace('"', '\''));
  }

  @Test
  void aCommandGetsText() {
    assertThat(
            points(
                Axes.range("1:2e0", types(Typing.TEXT)),
                Axes.values(List.of("+.50"), types(Typing.TEXT), doubts)))
        .isEqualTo("['1','+.50'] ['2','+.50']");
  }

  @ParameterizedTest
  @CsvSource({
    "0:1:0,step of 0",
    "0:1:-1,write FROM:TO:1",
    "5:1,write FROM:TO:-1",
    "5,FROM:TO",
    "1:2:3:4,FROM:TO",
    "1:x,not a finite number",
    "1:,not a finite number",
    "0:inf,not a finite number",
    "01:2.5,leading zeros",
    "0:1e12,over the limit",
    "0:1:1e-300,over the limit"
  })
  void anImpossibleRangeIsRefused(String range, String cause) {
    assertThatThrownBy(() -> Axes.range(range, types(Typing.NUMBERS)))
        .isInstanceOf(Fault.class)
        .hasMessageContainingAll("--range " + range, cause);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1,2|no name",
        "=1|no name",
        "a=|empty",
        "a=1,,2|empty",
        "a=0:1:0,5|decimals take a point",
        "a=1:5:o.5|not a finite number"
      })
  void aMistypedGridIsRefused(String grid, String cause) {
    assertThatThrownBy(() -> grid(grid)).hasMessageContainingAll("--grid " + grid, cause);
  }

  @Test
  void theLastAxisVariesFastest() {
    assertThat(points(grid("m=1:2"), grid("w=1,2.5"), grid("u=a:b")))
        .isEqualTo(
            "{'m':1,'w':1.0,'u':'a:b'} {'m':1,'w':2.5,'u':'a:b'} {'m':2,'w':1.0,'u':'a:b'} {'m':2,'w':2.5,'u':'a:b'}");
  }

  @Test
  void aStrayTextValueMakesItsGroupTextWithACaution() {
    assertThat(points(grid("w=1,2,3O"))).isEqualTo("{'w':'1'} {'w':'2'} {'w':'3O'}");
    assertThat(cautions).singleElement().asString().contains("--grid w", "value 3", "3O");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "damped=true,false|--type damped=bool",
        "depth=None,5|--type depth=int",
        "m=1:3,7:9|a range in a list"
      })
  void textThatMayMeanSomethingElseGetsACaution(String grid, String caution) {
    assertThat(grid(grid).value(0)).startsWith("\"");
    assertThat(cautions).singleElement().asString().contains(caution);
  }

  @Test
  void anEmptyGroupGivesNoPoints() {
    assertThat(new Product(List.of(Axes.values(List.of(), types(Typing.TEXT), doubts))).size())
        .isZero();
  }

  @Test
  void theLargestProductIsNeverMaterialised() {
    Product product = new Product(List.of(grid("a=1:1000000"), grid("b=1:1000000")));
    assertThat(product.point(Limits.POINTS - 1))
        .asString()
        .isEqualTo("{\"a\":1000000,\"b\":999999}");
    assertThatThrownBy(() -> product.point(Limits.POINTS + 1))
        .isInstanceOf(IndexOutOfBoundsException.class);
    assertThatThrownBy(() -> points(grid("a=0:1000000"), grid("b=1:1000000")))
        .hasMessageContaining("1,000,001,000,000 points");
  }

  @Test
  void fieldsAreAllNamedOnceOrNotAtAll() {
    assertThatThrownBy(() -> points(grid("a=1"), grid("a=2")))
        .hasMessageContaining("--grid a is given twice");
    assertThatThrownBy(() -> points(grid("a=1"), Axes.range("1:2", types(Typing.TEXT))))
        .hasMessageContaining("give every field as --grid");
  }

  @Test
  void theStoredFormStaysAsItIs() {
    String stored =
        """
        {"axes":[{"kind":"range","name":"m","from":80.00,"step":0.50,"count":3},\
        {"kind":"range","name":"n","from":9,"step":1,"count":2,"textWidth":2},\
        {"kind":"values","name":"f","json":["\\"a\\"","\\"\\\\udce9\\""]}]}""";
    Product product =
        new Product(List.of(grid("m=80:81:0.50"), grid("n=09:10"), grid("f=a," + (char) 0xDCE9)));
    assertThat(Json.write(product)).asString(UTF_8).isEqualTo(stored);
    assertThat(Json.read(stored.getBytes(UTF_8), Product.class).point(2))
        .asString()
        .isEqualTo("{\"m\":80.00,\"n\":\"09\",\"f\":\"\\udce9\"}");
  }

  @Test
  void aStoredRangeKeepsEveryDigit() {
    Product product =
        new Product(
            List.of(
                Axes.range("0:2e-30:1.0e-30", types(Typing.NUMBERS)),
                Axes.range("0.12345678901234567890123:1", types(Typing.TEXT))));
    assertThat(Json.read(Json.write(product), Product.class)).isEqualTo(product);
  }

  private Axis grid(String grid) {
    return Axes.grid(grid, types(Typing.NUMBERS), doubts);
  }

  private static String points(Axis... axes) {
    Product product = new Product(List.of(axes));
    return LongStream.rangeClosed(1, product.size())
        .mapToObj(position -> new String(product.point(position), UTF_8).replace('"', '\''))
        .collect(Collectors.joining(" "));
  }
}
