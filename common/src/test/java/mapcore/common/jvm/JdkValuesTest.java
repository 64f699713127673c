package mapcore.common.jvm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.Serializable;
import java.math.MathContext;
import java.nio.ByteBuffer;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.DayOfWeek;
import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Comparator;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.GregorianCalendar;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.PriorityQueue;
import java.util.Properties;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.SimpleTimeZone;
import java.util.Stack;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import mapcore.common.Caution;
import mapcore.common.Fault;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The JDK's values beyond numbers and plain collections, and what objects are to each other. */
class JdkValuesTest {
  static final Classes ALL = Classes.of(JdkValuesTest.class.getClassLoader());

  static class Node {
    String name = "";
    Node parent;
    List<Node> children = new ArrayList<>();
    Set<Node> neighbours = new HashSet<>();
  }

  static class Labelled extends ArrayList<Integer> {
    String label = "a";
  }

  static class Derived {
    double mass;
    transient double square;
  }

  static class Listening {
    transient Runnable listener;
  }

  static class Base {
    double scale = 1;
  }

  static class Scaled extends Base implements Serializable {
    transient double[] table;
  }

  static final class Unit implements Serializable {
    static final Unit METRE = new Unit();

    private Object readResolve() {
      return METRE;
    }
  }

  record Doubling(double x) {
    Doubling {
      x *= 2;
    }
  }

  record Holder(OptionalInt count, EnumSet<DayOfWeek> days, Calendar when, Locale locale) {}

  @SuppressWarnings("unchecked")
  static <T> T travel(T value) {
    return (T) ValueReader.exact(ValueWriter.exact(value, Object.class), Object.class, ALL);
  }

  static Stream<Object> withEquals() {
    Calendar calendar = new GregorianCalendar(TimeZone.getTimeZone("Asia/Tokyo"), Locale.GERMANY);
    calendar.setTimeInMillis(-123456789);
    Stack<Long> stack = new Stack<>();
    stack.push(1L);
    return Stream.of(
        BitSet.valueOf(new long[] {5, 0, -1}),
        new Date(-1),
        new java.sql.Date(86_400_001),
        new Time(1234),
        Timestamp.from(Instant.ofEpochSecond(-5, 123_456_789)),
        calendar,
        Locale.CANADA_FRENCH,
        Locale.ROOT,
        TimeZone.getTimeZone("Europe/Oslo"),
        Currency.getInstance("CHF"),
        UTF_8,
        MathContext.DECIMAL64,
        OptionalInt.of(3),
        OptionalLong.empty(),
        OptionalDouble.of(Double.NaN),
        EnumSet.noneOf(DayOfWeek.class),
        EnumSet.of(DayOfWeek.FRIDAY),
        new EnumMap<DayOfWeek, Long>(DayOfWeek.class),
        new EnumMap<>(Map.of(DayOfWeek.MONDAY, 1L)),
        stack,
        new ConcurrentSkipListMap<>(Map.of(2L, 'b')),
        new CopyOnWriteArrayList<>(List.of(1f)),
        ByteBuffer.wrap(new byte[] {1, 2, 3}).position(1),
        new Holder(OptionalInt.empty(), EnumSet.allOf(DayOfWeek.class), calendar, Locale.UK));
  }

  @ParameterizedTest
  @MethodSource("withEquals")
  void aValueArrivesEqualAndOfItsClass(Object value) throws Exception {
    assertThat(travel(value)).isEqualTo(value).hasSameClassAs(value);
    assertThat(ValueReader.exact(ValueWriter.exact(value, Kinds.of(value)), Kinds.of(value), ALL))
        .isEqualTo(value);
    assertThat(captured(value, Captures.Use.UNKNOWN)).isEqualTo(value);
  }

  static Stream<Object> withText() {
    LongAdder adder = new LongAdder();
    adder.add(7);
    return Stream.of(
        new StringBuilder("a\udc80"),
        new StringBuffer("b"),
        new AtomicInteger(1),
        new AtomicLong(Long.MIN_VALUE),
        new AtomicBoolean(true),
        new AtomicReference<>(2L),
        new AtomicIntegerArray(new int[] {1, 2}),
        new AtomicLongArray(new long[] {3}),
        adder,
        IntStream.of(1, 5).summaryStatistics(),
        LongStream.empty().summaryStatistics(),
        DoubleStream.of(0.1, 0.2, 0.3).summaryStatistics(),
        DoubleStream.of(Double.NaN).summaryStatistics());
  }

  @ParameterizedTest
  @MethodSource("withText")
  void aValueWithoutEqualsArrivesWithItsContentAlsoAsPlainJson(Object value) {
    assertThat(travel(value)).hasSameClassAs(value).hasToString(value.toString());
    if (!(value instanceof AtomicReference<?>)) {
      assertThat(ValueReader.plain(ValueWriter.plain(value), value.getClass()))
          .hasToString(value.toString());
    }
  }

  @Test
  void aPatternMatchesWhatItDid() {
    Pattern inline = travel(Pattern.compile("a(?i)b"));
    assertThat(Stream.of("aB", "AB").filter(inline.asMatchPredicate())).containsExactly("aB");
    assertThat(travel(Pattern.compile("a", Pattern.CASE_INSENSITIVE)).matcher("A").matches())
        .isTrue();
  }

  @Test
  void aCollectionKeepsTheRuleOfItsOrder() {
    TreeMap<String, Integer> names = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    names.put("Higgs", 125);
    assertThat(travel(names).get("HIGGS")).isEqualTo(125);

    PriorityQueue<Integer> heap = new PriorityQueue<>(Comparator.reverseOrder());
    heap.addAll(List.of(1, 3, 2, 5));
    PriorityQueue<Integer> arrived = travel(heap);
    arrived.add(4);
    assertThat(Stream.generate(arrived::poll).limit(5)).containsExactly(5, 4, 3, 2, 1);

    Map<String, Integer> recent = new LinkedHashMap<>(4, 1, true);
    recent.put("a", 1);
    recent.put("b", 2);
    Map<String, Integer> again = travel(recent);
    again.get("a");
    assertThat(again.keySet()).containsExactly("b", "a");
    assertThat(recent.keySet()).containsExactly("a", "b");
  }

  @Test
  void aComparatorThatCannotTravelIsToldAndItsOrderStays() {
    Queue<String> heap = new PriorityQueue<>(Comparator.comparing(String::length));
    heap.addAll(List.of("a", "ccc", "bb"));
    List<Caution> losses = new ArrayList<>();
    byte[] json = ValueWriter.exact(heap, Queue.class, kind -> {}, losses::add);

    assertThat(ValueReader.exact(json, Queue.class, ALL)).hasToString("[a, bb, ccc]");
    assertThat(losses).singleElement().asString().contains("PriorityQueue", "comparator");
  }

  @Test
  void whatIsHeldTwiceArrivesAsOneObjectEvenInACycle() {
    Node root = new Node();
    Node child = new Node();
    root.children.add(child);
    child.parent = root;
    child.neighbours.add(root);
    double[] row = {1};
    List<Object> arrived = travel(List.of(Optional.of(new Date(0)), row, root, child, row));

    assertThat(arrived.get(4)).isSameAs(arrived.get(1));
    assertThat(((Node) arrived.get(2)).children.get(0)).isSameAs(arrived.get(3));
    assertThat(((Node) arrived.get(3)).parent).isSameAs(arrived.get(2));
    assertThat(((Node) arrived.get(3)).neighbours.contains(arrived.get(2))).isTrue();
    assertThat(travel(Unit.METRE)).isSameAs(Unit.METRE);
  }

  @Test
  void transientFieldsTravelOrAreNamed() {
    Derived derived = new Derived();
    derived.square = 4;
    assertThat(travel(derived).square).isEqualTo(4);
    assertThat(ValueWriter.plain(derived)).asString().isEqualTo("{\"mass\":0.0}");

    Listening listening = new Listening();
    listening.listener = () -> {};
    List<Caution> losses = new ArrayList<>();
    assertThat(ValueWriter.exact(listening, Listening.class, kind -> {}, losses::add))
        .asString()
        .isEqualTo("{}");
    assertThat(losses).singleElement().asString().contains("Listening", "[listener]");
  }

  @Test
  void aCapturedObjectGetsTheFieldsThatSerializationLeavesOut() throws Exception {
    Scaled scaled = new Scaled();
    scaled.scale = 3;
    scaled.table = new double[] {5};
    assertThat(captured(scaled, new Captures.Use(Map.of(), field -> true, type -> false)))
        .usingRecursiveComparison()
        .isEqualTo(scaled);
  }

  static Stream<Object> refused() {
    Properties defaults = new Properties();
    defaults.setProperty("a", "b");
    return Stream.of(
        new Random(1),
        new IllegalStateException(),
        new Labelled(),
        new Properties(defaults),
        new SimpleTimeZone(1234, "Europe/Oslo"),
        new Doubling(1));
  }

  @ParameterizedTest
  @MethodSource("refused")
  void whatWouldChangeIsRefusedByName(Object value) {
    assertThatThrownBy(() -> travel(value))
        .isInstanceOf(Fault.class)
        .hasMessageContaining(value instanceof TimeZone ? "TimeZone" : value.getClass().getName());
  }

  @Test
  void keysThatAreSpeltAlikeStayApartOrAreRefused() {
    Map<Object, String> map = new LinkedHashMap<>();
    map.put(1, "a");
    map.put("1", "b");
    assertThat(ValueWriter.plain(map)).asString().isEqualTo("[[1,\"a\"],[\"1\",\"b\"]]");
    assertThatThrownBy(() -> ValueReader.plain("{\"a\":1,\"a\":2}".getBytes(UTF_8), Map.class))
        .hasMessageContaining("two keys that are equal");
  }

  @Test
  void whatTheFirstReleaseStoredIsRead() {
    String json =
        "[{\"@%s\":{\"mass\":2.0}},{\"@java.util.TreeSet\":[1]},{\"@java.util.ArrayDeque\":[]}]";
    List<?> read =
        (List<?>)
            ValueReader.exact(
                json.formatted(Derived.class.getName()).getBytes(UTF_8), Object.class, ALL);
    assertThat(((Derived) read.get(0)).mass).isEqualTo(2);
    assertThat(read.get(1)).isEqualTo(Set.of(1));
  }

  static Object captured(Object value, Captures.Use use) throws Exception {
    return Captures.read(
        Captures.write(value, use, seen -> {}), JdkValuesTest.class.getClassLoader());
  }
}
