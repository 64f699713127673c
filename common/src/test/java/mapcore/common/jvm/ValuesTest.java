package mapcore.common.jvm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.reflect.Type;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import mapcore.common.Fault;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValuesTest {
  private static final Classes ALL = Classes.of(ValuesTest.class.getClassLoader());

  sealed interface Shape {}

  record Circle(double radius) implements Shape {}

  record Pair<A, B>(A first, B second) {}

  record Drawing(
      List<Shape> shapes, Map<Long, Set<Float>> marks, Optional<Pair<Long, String>> label) {}

  record Row(int count, BigDecimal price, String code) {}

  static class Bean {
    long size = 7;
    List<Object> parts = List.of(1L, 'c');
  }

  static Stream<Object> values() {
    return Stream.of(
        1,
        1L,
        (short) 1,
        (byte) 1,
        'x',
        0.1f,
        Float.NaN,
        Double.NaN,
        -0.0,
        Double.MIN_VALUE,
        Double.NEGATIVE_INFINITY,
        true,
        "quote \" line\n \ud83d\ude00 \udc80",
        BigInteger.TEN.pow(400),
        new BigDecimal("1.50"),
        new BigDecimal("1E+3"),
        DayOfWeek.MONDAY,
        ZonedDateTime.parse("2020-03-01T01:02:03.000000004+01:00[Europe/Berlin]"),
        LocalDate.MAX,
        Duration.ofNanos(-1),
        ZoneId.of("Asia/Tokyo"),
        new UUID(1, 2),
        Path.of("a/b"),
        Arrays.asList(1, 2L, null, 3.0),
        Set.of(List.of(1L)),
        Map.of(),
        Map.of("@java.lang.Long", 1),
        Map.of(new Circle(1), 2L, 3, "x"),
        new TreeMap<>(Map.of("b", 1L)),
        new LinkedList<>(List.of(1)),
        Map.entry(1L, 2f),
        Optional.empty(),
        Optional.of(Optional.of(1L)),
        new Pair<>(1L, new Pair<>(null, new Circle(Double.NaN))),
        new Drawing(
            List.of(new Circle(2)), Map.of(1L, Set.of(1f)), Optional.of(new Pair<>(1L, "a"))));
  }

  @ParameterizedTest
  @MethodSource("values")
  void aValueArrivesEqualWhetherOrNotItsTypeIsErased(Object value) {
    assertThat(travel(value, Object.class)).isEqualTo(value);
    assertThat(travel(value, Kinds.of(value))).isEqualTo(value);
    assertThat(travel(List.of(value), List.class)).isEqualTo(List.of(value));
  }

  @Test
  void arraysAndPlainObjectsKeepTheirClasses() {
    Object[] arrays = {
      new double[][] {{-0.0, Double.NaN}, {}}, new byte[] {-1}, new Shape[] {new Circle(1), null}
    };
    assertThat(Arrays.deepEquals((Object[]) travel(arrays, Object.class), arrays)).isTrue();
    Bean bean = new Bean();
    bean.size = 9;
    assertThat(travel(bean, Object.class))
        .isInstanceOf(Bean.class)
        .usingRecursiveComparison()
        .isEqualTo(bean);
  }

  @Test
  void plainJsonNamesNoClassAndIsReadAsItsTypeAsks() {
    assertThat(
            new String(
                ValueWriter.plain(new Pair<>(Map.of(1L, Optional.of(2f)), List.of(Double.NaN))),
                UTF_8))
        .isEqualTo("{\"first\":{\"1\":2.0},\"second\":[NaN]}");
    Row row = new Row(3, new BigDecimal("0.10"), "12");
    assertThat(plain("{\"code\":12,\"count\":3.0,\"price\":0.10}", Row.class)).isEqualTo(row);
    assertThat(plain("[\"003\",0.10,\"12\"]", Row.class)).isEqualTo(row);
    assertThat(plain("{\"@id\":[1,12345678901,0.5]}", Object.class))
        .isEqualTo(Map.of("@id", List.of(1, 12345678901L, 0.5)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "[2.5,1,1] | \"2.5\" is no Integer",
        "[3000000000,1,1] | is no Integer",
        "[null,1,1] | null is no int",
        "[1,1] | code is missing",
        "[1,1,1,1] | not more",
        "{\"cost\":1} | not cost",
        "[[1],1,1] | a list is no Integer",
        "5 | a single value is no Row"
      })
  void whatDoesNotFitIsRefusedAndNeverRounded(String json, String message) {
    assertThatThrownBy(() -> plain(json, Row.class))
        .isInstanceOf(Fault.class)
        .hasMessageContaining(message);
  }

  @Test
  void whatCannotTravelIsRefusedByName() {
    List<Object> cycle = new ArrayList<>();
    cycle.add(cycle);
    assertThatThrownBy(() -> ValueWriter.plain(cycle)).hasMessageContaining("holds itself");
    assertThatThrownBy(() -> ValueWriter.plain(List.of(Thread.currentThread())))
        .hasMessageContaining("Thread cannot travel");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"java.lang.Thread", "java.net.Socket", "java.util.Timer", "java.lang.Object"})
  void noClassOfTheJdkIsMadeButValuesAndCollections(String name) {
    assertThatThrownBy(
            () -> ValueReader.exact(("{\"@" + name + "\":{}}").getBytes(UTF_8), Object.class, ALL))
        .isInstanceOf(Fault.class);
  }

  private static Object travel(Object value, Type type) {
    return ValueReader.exact(ValueWriter.exact(value, type), type, ALL);
  }

  private static Object plain(String json, Type type) {
    return ValueReader.plain(json.getBytes(UTF_8), type);
  }
}
