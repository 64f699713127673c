package mapcore.common.jvm;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Gives an object the content of another, which is the only way to change a final field's value.
 */
public final class Overwriting {
  private Overwriting() {}

  /** Returns whether it could be done. The source is used up. */
  public static boolean copy(@Nullable Object source, @Nullable Object target) {
    if (source == null || target == null) {
      return false;
    }
    try {
      return copyContent(source, target);
    } catch (ReflectiveOperationException | RuntimeException e) {
      // It is immutable, or of another class or length.
      return false;
    }
  }

  @SuppressWarnings({"unchecked", "ReferenceEquality"}) // Both are the value of one field.
  private static boolean copyContent(Object source, Object target)
      throws ReflectiveOperationException {
    if (source == target) {
      return true;
    }
    Class<?> type = target.getClass();
    if (type.isArray()) {
      System.arraycopy(source, 0, target, 0, Array.getLength(source));
      return Array.getLength(source) == Array.getLength(target);
    }
    if (!Structure.isOfTheJdk(type) && Structure.base(type) == Object.class) {
      return type == source.getClass() && copyFields(source, target);
    }
    // The source may be a view of the target, so its content is taken first.
    if (target instanceof Map<?, ?> map) {
      Map<?, ?> entries = new LinkedHashMap<>((Map<?, ?>) source);
      map.clear();
      ((Map<Object, Object>) map).putAll(entries);
    } else if (target instanceof Collection<?> collection) {
      List<?> items = new ArrayList<>((Collection<?>) source);
      if (collection instanceof List<?> list && list.size() == items.size()) {
        Collections.copy((List<Object>) list, items);
      } else {
        collection.clear();
        ((Collection<Object>) collection).addAll(items);
      }
    } else if (target instanceof AtomicInteger number) {
      number.set(((Number) source).intValue());
    } else if (target instanceof AtomicLong number) {
      number.set(((Number) source).longValue());
    } else if (target instanceof AtomicBoolean flag) {
      flag.set(((AtomicBoolean) source).get());
    } else if (target instanceof AtomicReference<?> holder) {
      ((AtomicReference<Object>) holder).set(((AtomicReference<?>) source).get());
    } else if (target instanceof BitSet bits) {
      bits.clear();
      bits.or((BitSet) source);
    } else {
      return false;
    }
    return true;
  }

  private static boolean copyFields(Object source, Object target) throws IllegalAccessException {
    for (Field field : Structure.instanceFields(target.getClass())) {
      Object value = Structure.read(field, source);
      if (value != null || !Modifier.isTransient(field.getModifiers())) {
        field.set(target, value);
      }
    }
    return true;
  }
}
