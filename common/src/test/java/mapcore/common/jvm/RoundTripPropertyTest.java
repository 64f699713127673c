package mapcore.common.jvm;

import static mapcore.common.jvm.JdkValuesTest.travel;
import static org.assertj.core.api.Assertions.assertThat;

import gnu.trove.map.hash.TIntDoubleHashMap;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Vector;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.apache.commons.math3.complex.Complex;
import org.apache.commons.math3.fraction.BigFraction;
import org.apache.commons.math3.geometry.euclidean.threed.Vector3D;
import org.apache.commons.math3.linear.MatrixUtils;

/** Generated values, nested and shared. */
class RoundTripPropertyTest {
  private static final OwnCode OWN = new OwnCode(List.of("mapcore.common"));

  record Both(Object first, List<Object> rest) {}

  @Property(seed = "12", tries = 500)
  void aValueArrivesEqualAsAPointAndAsACapturedValue(@ForAll("values") Object value)
      throws Exception {
    assertThat(travel(value)).isEqualTo(value);
    assertThat(JdkValuesTest.captured(value, Captures.Use.UNKNOWN)).isEqualTo(value);
  }

  @Property(seed = "13", tries = 300)
  void whatIsSharedStaysSharedWhateverComesBefore(
      @ForAll("values") Object before, @ForAll("values") Object item) {
    List<Object> shared = new ArrayList<>(List.of(item));
    List<Object> arrived = travel(List.of(before, shared, before, shared));
    assertThat(arrived.get(3)).isSameAs(arrived.get(1)).isEqualTo(shared);
    assertThat(arrived.get(2)).isEqualTo(before);
  }

  @Property(seed = "14", tries = 300)
  void aCopyHasTheFingerprintOfItsOriginalAndALongerListHasNot(@ForAll("values") Object value) {
    long hash = new Fingerprint(List.of(value), OWN).hash();
    assertThat(new Fingerprint(travel(List.of(value)), OWN).hash()).isEqualTo(hash);
    assertThat(new Fingerprint(List.of(value, 0), OWN).hash()).isNotEqualTo(hash);
  }

  @Property(seed = "15", tries = 300)
  void plainJsonKeepsEveryBitOfANumber(@ForAll long bits) {
    double[] wide = {Double.longBitsToDouble(bits), -0.0};
    float[] narrow = {Float.intBitsToFloat((int) bits)};
    assertThat(
            Arrays.equals(
                (double[]) ValueReader.plain(ValueWriter.plain(wide), double[].class), wide))
        .isTrue();
    assertThat(
            Arrays.equals(
                (float[]) ValueReader.plain(ValueWriter.plain(narrow), float[].class), narrow))
        .isTrue();
  }

  @Provide
  Arbitrary<Object> values() {
    return Arbitraries.recursive(
        RoundTripPropertyTest::leaves, RoundTripPropertyTest::around, 0, 3);
  }

  private static Arbitrary<Object> leaves() {
    Arbitrary<Long> longs = Arbitraries.longs();
    Arbitrary<Double> doubles =
        Arbitraries.oneOf(
            longs.map(Double::longBitsToDouble),
            Arbitraries.of(-0.0, Double.NaN, Double.NEGATIVE_INFINITY));
    Arbitrary<Double> finite = Arbitraries.doubles();
    Arbitrary<Character> chars =
        Arbitraries.integers().between(0, 0xffff).map(code -> (char) (int) code);
    return Arbitraries.oneOf(
        List.of(
            longs,
            doubles,
            chars,
            Arbitraries.integers(),
            Arbitraries.shorts(),
            Arbitraries.integers().map(Float::intBitsToFloat),
            Arbitraries.bigDecimals(),
            Arbitraries.of(DayOfWeek.class),
            Arbitraries.of("@", "with", "@java.lang.Long"),
            chars
                .list()
                .ofMaxSize(5)
                .map(all -> all.stream().map(String::valueOf).collect(Collectors.joining())),
            longs.map(Date::new),
            longs.map(Duration::ofNanos),
            longs.map(
                time -> Instant.ofEpochMilli(time / 1_000_000).atZone(ZoneId.of("Europe/Berlin"))),
            longs.map(bits -> BitSet.valueOf(new long[] {bits})),
            doubles.map(OptionalDouble::of),
            Arbitraries.of(DayOfWeek.class).map(EnumSet::of),
            Combinators.combine(doubles, doubles).as(Complex::new),
            finite.map(x -> new Vector3D(x, 1, -x)),
            finite.map(x -> MatrixUtils.createRealMatrix(new double[][] {{x, 1}})),
            Arbitraries.integers().map(n -> new BigFraction(n, 6)),
            finite.map(x -> new TIntDoubleHashMap(new int[] {3}, new double[] {x}))));
  }

  private static Arbitrary<Object> around(Arbitrary<Object> inner) {
    Arbitrary<List<Object>> lists = inner.list().ofMaxSize(3);
    return Arbitraries.oneOf(
        List.of(
            lists,
            lists.map(LinkedList::new),
            lists.map(Vector::new),
            lists.map(HashSet::new),
            inner.map(Optional::of),
            Arbitraries.maps(inner, inner).ofMaxSize(3),
            inner.map(item -> new EnumMap<>(Map.of(DayOfWeek.SUNDAY, item))),
            Combinators.combine(inner, lists).as(Both::new)));
  }
}
