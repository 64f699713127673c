package mapcore.common.jvm;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Properties;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.Stack;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.function.Consumer;
import java.util.stream.Stream;
import mapcore.common.Caution;
import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;

/**
 * Collections and maps: the class that each is rebuilt as, and its <i>trait</i>, which is what it
 * has beside its items: a comparator, access order, or the enum of its keys.
 */
final class Containers {
  /** A declared collection type stands for the first of these that it can hold. */
  static final List<Class<?>> STANDARD =
      List.of(
          ArrayList.class,
          LinkedHashSet.class,
          LinkedHashMap.class,
          TreeSet.class,
          TreeMap.class,
          ArrayDeque.class,
          LinkedList.class,
          ConcurrentHashMap.class);

  private static final String ACCESS_ORDER = "accessOrder";

  /** Their collections' fields are known to hold nothing but the items. */
  private static final List<String> LIBRARIES =
      List.of(
          "com.google.",
          "gnu.trove.",
          "it.unimi.",
          "org.apache.commons.",
          "org.eclipse.collections.",
          "kotlin.",
          "scala.",
          "clojure.");

  /** Apart, since most kernels never meet these. */
  private static final class Rare {
    static final Set<Class<?>> KINDS =
        Set.of(
            Vector.class,
            Stack.class,
            PriorityQueue.class,
            EnumMap.class,
            EnumSet.class,
            IdentityHashMap.class,
            CopyOnWriteArrayList.class,
            CopyOnWriteArraySet.class,
            ConcurrentLinkedQueue.class,
            ConcurrentLinkedDeque.class,
            ConcurrentSkipListMap.class,
            ConcurrentSkipListSet.class);

    static final Map<String, Comparator<?>> COMPARATORS =
        Map.of(
            "naturalOrder", Comparator.naturalOrder(),
            "reverseOrder", Comparator.reverseOrder(),
            "caseInsensitive", String.CASE_INSENSITIVE_ORDER,
            "caseInsensitiveReversed", String.CASE_INSENSITIVE_ORDER.reversed());
  }

  private Containers() {}

  static boolean has(Class<?> kind) {
    return STANDARD.contains(kind)
        || (kind.getName().startsWith("java.util.") && Rare.KINDS.contains(kind));
  }

  /** What a comparator that cannot travel has sorted just keeps its order. */
  static Class<?> kindOf(Object value) {
    if (!losesComparator(value)) {
      if (has(value.getClass())) {
        return value.getClass();
      }
      if (value instanceof SortedMap<?, ?> || value instanceof SortedSet<?>) {
        return value instanceof Map<?, ?> ? TreeMap.class : TreeSet.class;
      }
      if (isHeap(value) || value instanceof EnumSet<?>) {
        return isHeap(value) ? PriorityQueue.class : EnumSet.class;
      }
    }
    if (value instanceof Map<?, ?>) {
      return LinkedHashMap.class;
    }
    return value instanceof Set<?>
        ? LinkedHashSet.class
        : value instanceof Queue<?> ? ArrayDeque.class : ArrayList.class;
  }

  private static boolean isHeap(Object value) {
    return value instanceof PriorityQueue<?> || value instanceof PriorityBlockingQueue<?>;
  }

  private static @Nullable Comparator<?> comparator(Object value) {
    if (value instanceof SortedMap<?, ?> map) {
      return map.comparator();
    }
    if (value instanceof SortedSet<?> set) {
      return set.comparator();
    }
    if (value instanceof PriorityQueue<?> queue) {
      return queue.comparator();
    }
    return value instanceof PriorityBlockingQueue<?> queue ? queue.comparator() : null;
  }

  private static boolean losesComparator(Object value) {
    Comparator<?> order = comparator(value);
    return order != null && !Rare.COMPARATORS.containsValue(order);
  }

  /** A comparator's name, an enum's class, the word for access order, or null. */
  static @Nullable Object traitOf(Object value) {
    Comparator<?> order = comparator(value);
    if (order != null) {
      return Rare.COMPARATORS.keySet().stream()
          .filter(name -> order.equals(Rare.COMPARATORS.get(name)))
          .findFirst()
          .orElse(null);
    }
    if (value instanceof EnumSet<?> || value.getClass() == EnumMap.class) {
      return Internals.enumOf(value);
    }
    return value instanceof LinkedHashMap<?, ?> map && Internals.hasAccessOrder(map)
        ? ACCESS_ORDER
        : null;
  }

  /** A heap that loses its comparator is written in the order in which it would be emptied. */
  @SuppressWarnings("unchecked") // It compares the heap's own items.
  static Collection<?> inOrder(Collection<?> items) {
    return isHeap(items) && losesComparator(items)
        ? items.stream().sorted((Comparator<Object>) requireNonNull(comparator(items))).toList()
        : items;
  }

  /** Refuses a container that is more than its items, or tells what it may lose. */
  static void check(Object value, boolean exact, Consumer<Caution> losses) {
    Class<?> type = value.getClass();
    if (exact && losesComparator(value)) {
      losses.accept(
          Caution.of(
              "a " + type.getName() + " arrives in its order, but without its comparator",
              "make its items Comparable, or send a list and sort it where it is used"));
    }
    if (value instanceof Properties table
        && !table.keySet().containsAll(table.stringPropertyNames())) {
      throw Fault.badInput(
          "a " + type.getName() + " with defaults cannot travel; copy them all into a map");
    }
    if (Structure.isOfTheJdk(type) || LIBRARIES.stream().anyMatch(type.getName()::startsWith)) {
      return;
    }
    List<Field> own =
        Structure.instanceFields(type).stream().filter(field -> !field.isSynthetic()).toList();
    Class<?> base = Structure.base(type);
    String mend = "use a record that holds a standard collection and the rest";
    if (!own.isEmpty() && base != Object.class && !Modifier.isAbstract(base.getModifiers())) {
      throw Fault.badInput(
          "a %s cannot travel: it would lose its field %s; %s"
              .formatted(type.getName(), own.get(0).getName(), mend));
    }
    // One field holds the items, and ints count them.
    if (own.stream().filter(field -> field.getType() != int.class).count() > 1
        || (exact
            && Stream.of(type.getDeclaredMethods())
                .anyMatch(method -> method.getName().equals("removeEldestEntry")))) {
      losses.accept(
          Caution.of(
              "a " + type.getName() + " arrives as its items alone, without its fields and methods",
              mend));
    }
  }

  /**
   * A container of these items, or a map of these entries.
   *
   * @param trait as {@link #traitOf} gives it
   * @param exact whether the items were those of a container of this kind, and so must all stay
   */
  @SuppressWarnings("unchecked") // It is new, and so holds anything.
  static Object make(Class<?> kind, @Nullable Object trait, List<?> content, boolean exact) {
    Object made;
    int size;
    try {
      made = kind.cast(empty(kind, trait));
      if (made instanceof Map<?, ?> map) {
        for (Map.Entry<?, ?> entry : (List<Map.Entry<?, ?>>) content) {
          ((Map<Object, Object>) map).put(entry.getKey(), entry.getValue());
        }
        size = map.size();
      } else {
        ((Collection<Object>) made).addAll(content);
        size = exact ? ((Collection<?>) made).size() : content.size();
      }
    } catch (ReflectiveOperationException | RuntimeException e) {
      throw Fault.badInput("cannot make a " + kind.getName(), e);
    }
    if (size != content.size()) {
      throw Fault.badInput("a " + kind.getName() + " would lose one of two keys that are equal");
    }
    return made;
  }

  @SuppressWarnings({"unchecked", "rawtypes"}) // The enum is known only at run time.
  private static Object empty(Class<?> kind, @Nullable Object trait)
      throws ReflectiveOperationException {
    if (trait instanceof Class keys && keys.isEnum()) {
      return kind == EnumMap.class ? new EnumMap<>(keys) : EnumSet.noneOf(keys);
    }
    if (ACCESS_ORDER.equals(trait)) {
      return new LinkedHashMap<>(16, 0.75f, true);
    }
    return trait == null
        ? kind.getConstructor().newInstance()
        : kind.getConstructor(Comparator.class)
            .newInstance(requireNonNull(Rare.COMPARATORS.get(trait), "unknown comparator"));
  }
}
