package mapcore.producer.function;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import mapcore.common.Fault;
import mapcore.common.jvm.Classes;

/**
 * Which classes a consumer's word may make in the master: records and enums that the function's
 * code refers to, directly or through other classes, and classes of which the caller has itself
 * sent an instance. Any other class is made only where a type declares it. Thread-safe.
 */
public final class ResultClasses implements Classes {
  private final ClassLoader loader;
  private final Set<String> mentioned = new HashSet<>();
  private final Deque<String> unread = new ArrayDeque<>();
  private final Map<String, Class<?>> admitted = new ConcurrentHashMap<>();

  /** For a function whose code is in {@code home}. */
  ResultClasses(Class<?> home) {
    loader = ClassPath.loaderOf(home);
    mention(home.getName());
  }

  /** Admits the class of a value that the caller sends. */
  public void admit(Class<?> type) {
    if (!type.isHidden() && admitted.putIfAbsent(type.getName(), type) == null) {
      mention(type.getName());
    }
  }

  @Override
  public Class<?> named(String name) {
    Class<?> known = admitted.get(name);
    if (known != null) {
      return known;
    }
    Class<?> type = isMentioned(name) ? Classes.of(loader).named(name) : null;
    // An interface can only be the type of an array's items.
    if (type == null || !(type.isRecord() || type.isEnum() || type.isInterface())) {
      throw Fault.badInput(
          "it holds a "
              + name
              + ", which is no record or enum of the function's code; make it one, or return it in a record's component of exactly that type");
    }
    admitted.put(name, type);
    return type;
  }

  /** Reads no more class files than it takes to find the name. */
  private synchronized boolean isMentioned(String name) {
    while (!mentioned.contains(name) && !unread.isEmpty()) {
      byte[] classFile = ClassFiles.read(loader, unread.remove());
      if (classFile != null) {
        ClassFiles.mentions(classFile).forEach(this::mention);
      }
    }
    return mentioned.contains(name);
  }

  private synchronized void mention(String name) {
    if (!name.startsWith("java.") && !ClassPath.API.contains(name) && mentioned.add(name)) {
      unread.add(name);
    }
  }
}
