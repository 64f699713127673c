package mapcore.common.jvm;

import java.lang.invoke.MethodType;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.Collection;
import java.util.EnumSet;
import java.util.GregorianCalendar;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TimeZone;
import org.jspecify.annotations.Nullable;

/** A value's kind is the class that it is rebuilt as. Writer and reader decide it alike. */
final class Kinds {
  /** The kinds that JSON shows by itself. */
  static final Set<Class<?>> NATURAL =
      Set.of(
          String.class,
          Boolean.class,
          Integer.class,
          Double.class,
          ArrayList.class,
          LinkedHashMap.class);

  /** Kinds whose instances are of classes that the JDK hides. */
  private static final List<Class<?>> FAMILIES =
      List.of(TimeZone.class, Charset.class, ByteBuffer.class);

  /**
   * An object whose first name starts with this names the kind of that member. By itself, it is the
   * name for the number of an object that came before.
   */
  static final String TAG = "@";

  /** The member that may follow a tagged container, with its trait. */
  static final String TRAIT = "with";

  private Kinds() {}

  static Class<?> of(Object value) {
    Class<?> type = value.getClass();
    if (value instanceof Number || value instanceof String || type.isRecord()) {
      return type;
    }
    if (value instanceof Collection<?> || value instanceof Map<?, ?>) {
      return Containers.kindOf(value);
    }
    if (value instanceof Enum<?> constant) {
      return constant.getDeclaringClass();
    }
    if (value instanceof Map.Entry<?, ?>) {
      return Map.Entry.class;
    }
    if (value instanceof ZoneId && !(value instanceof ZoneOffset)) {
      return ZoneId.class;
    }
    if (value instanceof Path path) {
      return path.getFileSystem().equals(FileSystems.getDefault()) ? Path.class : type;
    }
    for (Class<?> family : FAMILIES) {
      if (family.isInstance(value)) {
        return family;
      }
    }
    return type;
  }

  /** The form of a kind that is no scalar, array or container; null if it has none. */
  static Forms.@Nullable Form form(Class<?> kind) {
    return kind.getName().startsWith("java.") ? Forms.of(kind) : null;
  }

  /** The kind that a declared class stands for; null if it leaves that open. */
  static @Nullable Class<?> impliedBy(Class<?> declared) {
    if (declared.isPrimitive()) {
      return boxed(declared);
    }
    if (declared == Iterable.class
        || Collection.class.isAssignableFrom(declared)
        || Map.class.isAssignableFrom(declared)) {
      for (Class<?> kind : Containers.STANDARD) {
        if (declared.isAssignableFrom(kind)) {
          return kind;
        }
      }
    }
    if (declared == Calendar.class) {
      return GregorianCalendar.class;
    }
    if (declared == EnumSet.class || FAMILIES.contains(declared)) {
      return declared;
    }
    boolean open = declared == Object.class || Modifier.isAbstract(declared.getModifiers());
    return !open || declared.isArray() || declared == Map.Entry.class || Scalars.has(declared)
        ? declared
        : null;
  }

  static Class<?> boxed(Class<?> type) {
    return type.isPrimitive() ? MethodType.methodType(type).wrap().returnType() : type;
  }

  static Class<?> raw(Type type) {
    if (type instanceof Class<?> plain) {
      return plain;
    }
    if (type instanceof ParameterizedType generic) {
      return (Class<?>) generic.getRawType();
    }
    if (type instanceof GenericArrayType array) {
      return raw(array.getGenericComponentType()).arrayType();
    }
    return raw(
        type instanceof WildcardType wildcard
            ? wildcard.getUpperBounds()[0]
            : ((TypeVariable<?>) type).getBounds()[0]);
  }

  /** What a collection, map, entry or optional is declared to hold. */
  static Type argument(Type type, int index) {
    if (type instanceof WildcardType wildcard) {
      return argument(wildcard.getUpperBounds()[0], index);
    }
    return type instanceof ParameterizedType generic
            && raw(type) != Comparable.class
            && index < generic.getActualTypeArguments().length
        ? generic.getActualTypeArguments()[index]
        : Object.class;
  }

  static Type item(Type array, Class<?> kind) {
    return array instanceof GenericArrayType generic
        ? generic.getGenericComponentType()
        : kind.getComponentType();
  }

  /** A member's type, with a type variable of its owner filled in where that is declared. */
  static Type within(Type owner, Type member) {
    int index =
        member instanceof TypeVariable<?>
            ? List.<Type>of(raw(owner).getTypeParameters()).indexOf(member)
            : -1;
    Type given = index < 0 ? member : argument(owner, index);
    return raw(member).isAssignableFrom(raw(given)) ? given : member;
  }
}
