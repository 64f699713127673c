package mapcore.producer.points;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.math.BigInteger;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import mapcore.common.value.Json;
import mapcore.common.value.RawText;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class RoundTripTest {
  @Provide
  Arbitrary<List<String>> texts() {
    return Arbitraries.of(
            "a", "7", ".", ",", ";", "\t", "\"", "'", " ", "#", "\\", "\n", "\r", "é", "€", "😀")
        .list()
        .ofMaxSize(8)
        .map(parts -> String.join("", parts))
        .list()
        .ofMinSize(1)
        .ofMaxSize(12);
  }

  @Provide
  Arbitrary<Charset> encodings() {
    return Arbitraries.of("UTF-8", "UTF-16", "x-UTF-16LE-BOM", "X-UTF-32LE-BOM")
        .map(Charset::forName);
  }

  @Provide
  Arbitrary<String> lineEnds() {
    return Arbitraries.of("\n", "\r\n", "\r");
  }

  @Provide
  Arbitrary<String> delimiters() {
    return Arbitraries.of(",", ";", "\t", "|");
  }

  @Provide
  Arbitrary<Object> values() {
    Arbitrary<Object> scalars =
        Arbitraries.oneOf(
            Arbitraries.bigIntegers(),
            Arbitraries.bigDecimals(),
            texts().map(List::toString),
            Arbitraries.of(true, false));
    return Arbitraries.recursive(
        () -> scalars,
        inner ->
            Arbitraries.oneOf(
                inner.list().ofMaxSize(3),
                Arbitraries.maps(Arbitraries.of("a", "b\"", ""), inner).ofMaxSize(2)),
        0,
        3);
  }

  @Property(seed = "1", tries = 300)
  void aTableComesBackWhateverItsDelimiterEncodingAndLineEnds(
      @ForAll("texts") List<String> texts,
      @ForAll("delimiters") String delimiter,
      @ForAll("encodings") Charset encoding,
      @ForAll("lineEnds") String end) {
    StringBuilder table = new StringBuilder("n" + delimiter + "text" + end);
    List<String> expected = new ArrayList<>();
    for (String text : texts) {
      boolean quoted = Stream.of(delimiter, "\"", "\n", "\r").anyMatch(text::contains);
      table
          .append(expected.size())
          .append(delimiter)
          .append(quoted ? "\"" + text.replace("\"", "\"\"") + "\"" : text)
          .append(end);
      expected.add("{\"n\":\"" + expected.size() + "\",\"text\":" + Json.quote(text) + "}");
    }
    assertThat(read(InputFormat.CSV, Typing.TEXT, table.toString().getBytes(encoding)))
        .isEqualTo(expected);
  }

  @Property(seed = "2", tries = 300)
  void anyDoubleSurvivesFortransSpellingAndADecimalComma(
      @ForAll long bits, @ForAll BigInteger integer) {
    double value = Double.longBitsToDouble(bits);
    String spelled = String.format(Locale.ROOT, "%.17E", value);
    List<String> aligned =
        read(
            InputFormat.DAT,
            Typing.NUMBERS,
            ("  " + spelled.replace('E', 'D') + "   " + integer).getBytes(UTF_8));
    List<String> german =
        read(
            InputFormat.CSV,
            Typing.NUMBERS,
            (spelled.replace('.', ',') + ";" + integer).getBytes(UTF_8));
    for (String point : List.of(aligned.get(0), german.get(0))) {
      assertThat(point).endsWith("," + integer + "]");
      assertThat(Json.read(point.getBytes(UTF_8), List.class).get(0)).isEqualTo(value);
    }
  }

  @Property(seed = "3", tries = 300)
  void linesComeBackAsTyped(
      @ForAll("texts") List<String> texts,
      @ForAll("encodings") Charset encoding,
      @ForAll("lineEnds") String end) {
    List<String> lines =
        texts.stream().flatMap(String::lines).filter(line -> !line.isBlank()).toList();
    assertThat(read(InputFormat.LINES, Typing.TEXT, String.join(end, lines).getBytes(encoding)))
        .isEqualTo(lines.stream().map(Json::quote).toList());
  }

  @Property(seed = "4", tries = 300)
  void anyBytesSurviveBetweenNuls(@ForAll byte[] bytes) {
    byte[] input = Arrays.copyOf(bytes, bytes.length + 1);
    ByteArrayOutputStream back = new ByteArrayOutputStream();
    for (String point : read(InputFormat.NUL, Typing.TEXT, input)) {
      back.writeBytes(RawText.encode(Json.mapper().readValue(point, String.class)));
      back.write(0);
    }
    assertThat(back.toByteArray()).isEqualTo(input);
  }

  @Property(seed = "5", tries = 200)
  void jsonComesBackOnOneLine(
      @ForAll("values") Object value, @ForAll("encodings") Charset encoding) {
    String compact = Json.mapper().writeValueAsString(value);
    String pretty =
        Json.mapper().writerWithDefaultPrettyPrinter().writeValueAsString(List.of(value, value));
    assertThat(read(InputFormat.JSON, Typing.NUMBERS, pretty.getBytes(encoding)))
        .containsExactly(compact, compact);
    assertThat(read(InputFormat.JSONL, Typing.NUMBERS, compact.getBytes(encoding)))
        .containsExactly(compact);
  }

  private static List<String> read(InputFormat format, Typing typing, byte[] bytes) {
    Dialect dialect = new Dialect(format, null, null, null);
    return Reading.all(
        new PointSource.Listed(
            Reading.input(null, new ByteArrayInputStream(bytes), dialect, typing).read()));
  }
}
