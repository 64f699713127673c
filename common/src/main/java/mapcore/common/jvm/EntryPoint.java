package mapcore.common.jvm;

import java.io.File;
import java.lang.reflect.Constructor;
import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Parameter;
import java.lang.reflect.Type;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;

/** The method that {@code CLASS[#METHOD]} names. Finding it runs none of the class's code. */
public record EntryPoint(Class<?> owner, Method method) {
  /** A {@link Fault} says why there is no such method, or more than one. */
  public static EntryPoint find(String target, boolean spread, ClassLoader loader) {
    String[] parts = target.split("#", 2);
    String name = parts.length == 2 ? parts[1] : "apply";
    try {
      Class<?> owner = load(parts[0], loader, target);
      List<Method> named =
          Stream.concat(Stream.of(owner.getDeclaredMethods()), Stream.of(owner.getMethods()))
              .filter(
                  method ->
                      method.getName().equals(name)
                          && !method.isBridge()
                          && !Modifier.isAbstract(method.getModifiers()))
              .distinct()
              .toList();
      List<Method> fitting =
          named.stream().filter(method -> spread || method.getParameterCount() == 1).toList();
      if (fitting.size() == 1) {
        fitting.get(0).setAccessible(true);
        return new EntryPoint(owner, fitting.get(0));
      }
      String why;
      if (named.isEmpty()) {
        why =
            parts.length == 2
                ? "the class has no method " + name
                : "the class is no Function; name a method, as in " + target + "#METHOD";
      } else {
        why =
            fitting.isEmpty()
                ? "the method does not take one argument; --spread passes a point's fields as several"
                : "the class has "
                    + fitting.size()
                    + " such methods; give the one that you mean a name of its own";
      }
      throw Fault.badInput("--java " + target + ": " + why);
    } catch (UnsupportedClassVersionError e) {
      throw Fault.badInput(
          "--java "
              + target
              + ": compiled for a newer Java than "
              + Runtime.version().feature()
              + "; compile it with --release "
              + Runtime.version().feature()
              + ", or use a newer Java");
    } catch (LinkageError | InaccessibleObjectException e) {
      throw Fault.badInput("--java " + target + ": " + e + "; check the name and --classpath");
    }
  }

  /** A nested class may be written with dots. */
  private static Class<?> load(String name, ClassLoader loader, String target) {
    try {
      return Class.forName(name, false, loader);
    } catch (ClassNotFoundException e) {
      int dot = name.lastIndexOf('.');
      if (dot < 0) {
        throw Fault.badInput(
            "--java "
                + target
                + ": no such class; give its full name, and the folder or jar that holds it compiled with --classpath");
      }
      return load(name.substring(0, dot) + "$" + name.substring(dot + 1), loader, target);
    }
  }

  /** What the method is called on: null if it is static, else a new instance. */
  public @Nullable Object receiver() throws ReflectiveOperationException {
    Class.forName(owner.getName(), true, owner.getClassLoader());
    if (Modifier.isStatic(method.getModifiers())) {
      return null;
    }
    try {
      Constructor<?> constructor = owner.getDeclaredConstructor();
      constructor.setAccessible(true);
      return constructor.newInstance();
    } catch (NoSuchMethodException e) {
      throw Fault.badInput(
          owner.getName() + " needs a constructor without parameters, or a static method");
    }
  }

  /** The arguments for a point, or a list of points, in plain JSON. */
  public @Nullable Object[] arguments(byte[] point, boolean spread) {
    if (!spread) {
      return new @Nullable Object[] {
        ValueReader.plain(point, method.getGenericParameterTypes()[0])
      };
    }
    Map<String, Type> parameters = new LinkedHashMap<>();
    for (Parameter parameter : method.getParameters()) {
      parameters.put(parameter.getName(), parameter.getParameterizedType());
    }
    return ValueReader.arguments(point, parameters, hasNames(), method.getName());
  }

  /** Whether the class was compiled with its parameters' names. */
  public boolean hasNames() {
    return Stream.of(method.getParameters()).allMatch(Parameter::isNamePresent);
  }

  /** Whether the method takes nothing but text, so that "1.50" must not become a number first. */
  public boolean takesOnlyText() {
    return Stream.of(method.getGenericParameterTypes()).allMatch(EntryPoint::isText);
  }

  private static boolean isText(Type type) {
    Class<?> raw = Kinds.raw(type);
    if (raw.isArray()) {
      return isText(raw.getComponentType());
    }
    if (raw == Map.class || Iterable.class.isAssignableFrom(raw)) {
      return raw == Path.class || isText(Kinds.argument(type, raw == Map.class ? 1 : 0));
    }
    return raw == String.class || raw == CharSequence.class || raw == File.class;
  }
}
