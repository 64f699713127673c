package mapcore.common.jvm;

import java.util.List;
import mapcore.common.Fault;

/** The classes that a value may name, beside the JDK's values and collections. */
public interface Classes {
  /** The class of this name; a {@link Fault} if there is none, or if it may not be made. */
  Class<?> named(String name);

  /** Every class of a loader: for a kernel, which runs whatever its master sends. */
  static Classes of(ClassLoader loader) {
    return name -> {
      try {
        return Class.forName(name, false, loader);
      } catch (ClassNotFoundException e) {
        throw Fault.badInput("class " + name + " is not on the function's class path");
      }
    };
  }

  /** As {@link #named}, and also arrays and the classes of the JDK. */
  default Class<?> ofTag(String name) {
    if (name.startsWith("[") && name.lastIndexOf('[') < Byte.MAX_VALUE) {
      String item = name.substring(1);
      for (Class<?> primitive :
          List.of(
              int.class,
              long.class,
              double.class,
              float.class,
              short.class,
              byte.class,
              char.class,
              boolean.class)) {
        if (item.equals(primitive.descriptorString())) {
          return primitive.arrayType();
        }
      }
      return ofTag(
              item.startsWith("L") && item.endsWith(";")
                  ? item.substring(1, item.length() - 1)
                  : item)
          .arrayType();
    }
    // Naming a class of the JDK only loads it: a reader makes none but its values and collections.
    return (name.startsWith("java.") ? of(ClassLoader.getPlatformClassLoader()) : this).named(name);
  }
}
