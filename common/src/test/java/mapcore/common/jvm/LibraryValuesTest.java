package mapcore.common.jvm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static mapcore.common.jvm.JdkValuesTest.travel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import gnu.trove.list.array.TDoubleArrayList;
import gnu.trove.map.hash.THashMap;
import gnu.trove.map.hash.TIntDoubleHashMap;
import gnu.trove.map.hash.TObjectIntHashMap;
import gnu.trove.set.hash.TLongHashSet;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.commons.math3.analysis.interpolation.SplineInterpolator;
import org.apache.commons.math3.analysis.polynomials.PolynomialFunction;
import org.apache.commons.math3.analysis.polynomials.PolynomialSplineFunction;
import org.apache.commons.math3.complex.Complex;
import org.apache.commons.math3.complex.Quaternion;
import org.apache.commons.math3.fraction.BigFraction;
import org.apache.commons.math3.fraction.Fraction;
import org.apache.commons.math3.geometry.euclidean.threed.Rotation;
import org.apache.commons.math3.geometry.euclidean.threed.Vector3D;
import org.apache.commons.math3.geometry.euclidean.twod.Vector2D;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.BlockRealMatrix;
import org.apache.commons.math3.linear.DiagonalMatrix;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.OpenMapRealVector;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.apache.commons.math3.optim.PointValuePair;
import org.apache.commons.math3.stat.descriptive.DescriptiveStatistics;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;
import org.apache.commons.math3.util.Pair;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The values of Commons Math and Trove. */
class LibraryValuesTest {
  private static final double[][] ROWS = {{1, 0.1}, {3, 4}};

  static Stream<Object> alsoPlain() {
    return Stream.of(
        new Complex(1, -0.0),
        Complex.NaN,
        new Vector2D(1, 2),
        new Vector3D(1, 2, 3),
        new Quaternion(1, 2, 3, 4),
        new Fraction(1, 3),
        new BigFraction(BigInteger.TEN.pow(30), BigInteger.valueOf(7)),
        new PolynomialFunction(new double[] {1, 2}),
        new ArrayRealVector(ROWS[0]),
        MatrixUtils.createRealMatrix(ROWS));
  }

  static Stream<Object> others() {
    return Stream.of(
        new BlockRealMatrix(ROWS),
        new DiagonalMatrix(ROWS[1]),
        new OpenMapRealVector(ROWS[0]),
        MatrixUtils.createFieldMatrix(new Complex[][] {{Complex.I}}),
        new Pair<>(1L, Complex.I),
        new TIntDoubleHashMap(new int[] {1, 0, 70}, new double[] {0.5, 2, 3}),
        new TLongHashSet(new long[] {4, 5}),
        new TDoubleArrayList(ROWS[0]),
        new THashMap<>(Map.of("a", 1L)));
  }

  @ParameterizedTest
  @MethodSource({"alsoPlain", "others"})
  void aValueArrivesEqual(Object value) {
    assertThat(travel(value)).isEqualTo(value).hasToString(value.toString());
  }

  @ParameterizedTest
  @MethodSource("alsoPlain")
  void aPlainResultCanBeAPointAgain(Object value) {
    assertThat(ValueReader.plain(ValueWriter.plain(value), value.getClass())).isEqualTo(value);
  }

  @Test
  void plainJsonIsTakenInTheOrderOfTheConstructor() {
    assertThat(plain("[1,2]", Complex.class)).isEqualTo(new Complex(1, 2));
    assertThat(plain("[2,4]", Fraction.class)).isEqualTo(Fraction.ONE_HALF);
    assertThat(plain("[[1,0.1],[3,4]]", RealMatrix.class))
        .isEqualTo(MatrixUtils.createRealMatrix(ROWS));
    assertThat(plain("{\"data\":[3,4]}", RealVector.class)).isEqualTo(new ArrayRealVector(ROWS[1]));
    assertThatThrownBy(() -> plain("[[1],[3,4]]", RealMatrix.class))
        .hasMessageContaining("RealMatrix");
    assertThatThrownBy(() -> plain("[1,0,0,0]", Rotation.class)).hasMessageContaining("Rotation");
  }

  @Test
  void thoseWithoutEqualsComputeWhatTheyDid() {
    PointValuePair best = new PointValuePair(ROWS[0], 7);
    for (Object arrived :
        List.of(travel(best), ValueReader.plain(ValueWriter.plain(best), PointValuePair.class))) {
      assertThat(((PointValuePair) arrived).getPoint()).containsExactly(ROWS[0]);
      assertThat(((PointValuePair) arrived).getValue()).isEqualTo(7);
    }
    Rotation turn = new Rotation(Vector3D.PLUS_I, new Vector3D(1, 2, 3));
    assertThat(travel(turn).getMatrix()).isDeepEqualTo(turn.getMatrix());
    PolynomialSplineFunction spline =
        new SplineInterpolator().interpolate(new double[] {0, 1, 3}, new double[] {1, 0, 5});
    assertThat(travel(spline).value(2.2)).isEqualTo(spline.value(2.2));
  }

  @Test
  void statisticsGoOnWhereTheyWere() {
    SummaryStatistics summary = new SummaryStatistics();
    DescriptiveStatistics all = new DescriptiveStatistics();
    DoubleStream.of(1, 2, 7).peek(summary::addValue).forEach(all::addValue);
    SummaryStatistics summaryThere = travel(summary);
    DescriptiveStatistics allThere = travel(all);
    Stream.of(summary, summaryThere).forEach(each -> each.addValue(11));
    Stream.of(all, allThere).forEach(each -> each.addValue(11));

    assertThat(summaryThere).isEqualTo(summary).hasToString(summary.toString());
    assertThat(allThere).hasToString(all.toString());
  }

  @Test
  void contentInTransientFieldsThatCannotTravelIsRefused() {
    assertThatThrownBy(() -> travel(new TObjectIntHashMap<String>()))
        .hasMessageContaining("TObjectIntHashMap cannot travel");
    assertThatThrownBy(() -> ValueWriter.plain(new TIntDoubleHashMap()))
        .hasMessageContaining("TIntDoubleHashMap cannot travel");
  }

  private static Object plain(String json, Class<?> type) {
    return ValueReader.plain(json.getBytes(UTF_8), type);
  }
}
