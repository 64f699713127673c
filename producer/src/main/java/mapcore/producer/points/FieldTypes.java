package mapcore.producer.points;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.common.value.Excerpt;
import org.jspecify.annotations.Nullable;

/**
 * The types of a run's fields: those that {@code --type} declares, and else what the function
 * takes. It notes the fields that readers ask about, to find a declaration that names none.
 */
public final class FieldTypes {
  /** Enough of the fields for a message to show a misspelling. */
  private static final int LISTED = 20;

  /** What a function takes. */
  public interface Parameters {
    /** The typing of the field at {@code index}, from 0, whose name is null if it has none. */
    Typing of(@Nullable String name, int index);

    /** Whether the function is known to ask for a field of this name. */
    default boolean asksFor(String name) {
      return false;
    }

    /** The same function, with {@code --text}. */
    default Parameters asText() {
      return textFor(this::asksFor);
    }

    /** A function that takes text as typed, and asks for the fields that {@code names} accepts. */
    static Parameters textFor(Predicate<String> names) {
      return new Parameters() {
        @Override
        public Typing of(@Nullable String name, int index) {
          return Typing.TEXT;
        }

        @Override
        public boolean asksFor(String name) {
          return names.test(name);
        }
      };
    }
  }

  private final Parameters parameters;
  private final Map<String, FieldType> declared;
  private final Set<String> unmatched;
  private final Set<String> seen;
  private final int before;

  private FieldTypes(Parameters parameters, Map<String, FieldType> declared) {
    this.parameters = parameters;
    this.declared = declared;
    unmatched = new LinkedHashSet<>(declared.keySet());
    seen = new LinkedHashSet<>();
    before = 0;
  }

  private FieldTypes(FieldTypes all, int before) {
    parameters = all.parameters;
    declared = all.declared;
    unmatched = all.unmatched;
    seen = all.seen;
    this.before = before;
  }

  /** The types that {@code settings} declare, each as {@code NAME=TYPE}. */
  public static FieldTypes of(Parameters parameters, List<String> settings) {
    Map<String, FieldType> declared = new LinkedHashMap<>();
    for (String setting : settings) {
      int equals = setting.lastIndexOf('=');
      String key = CellType.trim(setting.substring(0, Math.max(equals, 0)));
      FieldType type =
          Stream.of(FieldType.values())
              .filter(known -> known.toString().equalsIgnoreCase(setting.substring(equals + 1)))
              .findFirst()
              .orElse(null);
      if (key.isEmpty() || type == null) {
        throw Fault.badInput(
            "--type "
                + setting
                + ": write NAME=bool, int, float or text; a field without a name goes by its number, as in 1=text");
      }
      FieldType earlier = declared.put(key, type);
      if (earlier != null && earlier != type) {
        throw Fault.badInput(
            "--type " + setting + ": " + key + " is given as " + earlier + " too; keep one");
      }
    }
    return new FieldTypes(parameters, declared);
  }

  /** What a field without a name is called beside fields that have one. */
  static String defaultName(int number) {
    return "column" + number;
  }

  /** These types, for an input whose fields follow so many more in each point. */
  FieldTypes after(int fields) {
    return new FieldTypes(this, before + fields);
  }

  boolean declaresAny() {
    return !declared.isEmpty();
  }

  /** Whether {@code --type} or the function calls a field by this name. */
  boolean expects(String name) {
    return declared.containsKey(name) || parameters.asksFor(name);
  }

  /** The rule for an input's field at {@code index}, from 0. */
  FieldRule field(@Nullable String name, int index) {
    int number = before + index + 1;
    String key = name != null ? name : Integer.toString(number);
    if (name == null && !declared.containsKey(key) && declared.containsKey(defaultName(number))) {
      key = defaultName(number);
    }
    unmatched.remove(key);
    if (seen.size() < LISTED) {
      seen.add(key);
    }
    return new FieldRule(key, parameters.of(name, before + index), declared.get(key));
  }

  /** Refuses a declaration for a field that no reader has met. */
  public void refuseUnmatched() {
    if (!unmatched.isEmpty()) {
      throw Fault.badInput(
          "--type: the points have no field "
              + Excerpt.of(unmatched.iterator().next())
              + "; name one of "
              + seen.stream().map(Excerpt::of).toList());
    }
  }

  /**
   * The points of {@code reader}, refused if they lack a declared field: in all of them, or in the
   * first if they are evaluated as they arrive.
   */
  public PointReader checking(PointReader reader) {
    if (declared.isEmpty()) {
      return reader;
    }
    return new WatchedReader(
        reader,
        first -> {
          if (reader.streams()) {
            refuseUnmatched();
          }
        },
        count -> {
          if (count > 0) {
            refuseUnmatched();
          }
        });
  }
}
