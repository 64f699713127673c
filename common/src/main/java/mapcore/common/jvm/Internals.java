package mapcore.common.jvm;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** What some of the JDK's values hold, but have no method to tell. */
final class Internals {
  /** In a serialized pattern that is empty, the flags are followed by a tag and a length. */
  private static final int FLAGS_FROM_END = Integer.BYTES + 1 + Short.BYTES;

  private Internals() {}

  /** Tries it on a copy, since a look at the map itself would change its order. */
  @SuppressWarnings({"unchecked", "NonApiType"}) // The copy is emptied first. Map has no clone.
  static boolean hasAccessOrder(LinkedHashMap<?, ?> map) {
    Map<String, String> copy = (Map<String, String>) map.clone();
    try {
      copy.clear();
      copy.put("first", "");
      copy.put("second", "");
      copy.put("first", "");
      return copy.size() == 2 && copy.keySet().iterator().next().equals("second");
    } catch (RuntimeException e) {
      // A subclass that guards its keys.
      return false;
    }
  }

  /** The enum of an {@link EnumSet} or an {@link EnumMap}, even of an empty one. */
  static Class<?> enumOf(Object container) {
    Collection<?> keys = container instanceof Map<?, ?> map ? map.keySet() : (Set<?>) container;
    if (!keys.isEmpty()) {
      return ((Enum<?>) keys.iterator().next()).getDeclaringClass();
    }
    List<Class<?>> named = new ArrayList<>();
    serialize(container, named);
    return named.stream().filter(Class::isEnum).findFirst().orElseThrow();
  }

  /** The flags that it was compiled with. {@link Pattern#flags} adds those within its text. */
  static int flagsOf(Pattern pattern) {
    int offset = serialize(Pattern.compile(""), new ArrayList<>()).length - FLAGS_FROM_END;
    return ByteBuffer.wrap(serialize(pattern, new ArrayList<>())).getInt(offset);
  }

  private static byte[] serialize(Object value, List<Class<?>> named) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out =
        new ObjectOutputStream(bytes) {
          @Override
          protected void annotateClass(Class<?> type) {
            named.add(type);
          }
        }) {
      out.writeObject(value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }
}
