package mapcore.producer.cli.runs;

import java.io.File;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Modifier;
import java.lang.reflect.Parameter;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import mapcore.common.Caution;
import mapcore.common.jvm.EntryPoint;
import mapcore.producer.function.Source;
import mapcore.producer.points.FieldTypes;
import mapcore.producer.points.PointSource;
import mapcore.producer.points.Typing;
import mapcore.producer.points.WatchedReader;
import mapcore.producer.run.Cautions;
import org.jspecify.annotations.Nullable;

/**
 * What the method of {@code --java} takes for each field of a point.
 *
 * @param members its parameters with {@code --spread}, else the fields of its one parameter
 * @param otherwise for a field that is none of them
 * @param ifNamed for points whose fields have names, which the method would ignore
 */
record JavaParameters(Map<String, Typing> members, Typing otherwise, @Nullable Caution ifNamed)
    implements FieldTypes.Parameters {
  private static final Set<Class<?>> TEXTS =
      Set.of(String.class, CharSequence.class, File.class, Path.class);

  /** Reads all that is needed, since the method's class loader is soon closed. */
  static JavaParameters of(EntryPoint entry, Source.Java source) {
    Map<String, Typing> members = new LinkedHashMap<>();
    Parameter[] parameters = entry.method().getParameters();
    if (parameters.length == 1 && !source.spread()) {
      Class<?> item = item(parameters[0].getParameterizedType());
      for (Field field : ownFields(item)) {
        if (!Modifier.isStatic(field.getModifiers())) {
          members.put(field.getName(), typing(item(field.getGenericType())));
        }
      }
      return new JavaParameters(members, entry.takesOnlyText() ? Typing.TEXT : typing(item), null);
    }
    for (Parameter parameter : parameters) {
      members.put(parameter.getName(), typing(item(parameter.getParameterizedType())));
    }
    return new JavaParameters(
        members,
        Typing.CONVERTED,
        entry.hasNames() || parameters.length == 1
            ? null
            : Caution.of(
                source.target() + " gets fields in their order, not by name",
                "to match names, compile it with javac -parameters"));
  }

  @Override
  public Typing of(@Nullable String name, int index) {
    Typing byName = name == null ? null : members.get(name);
    if (byName != null) {
      return byName;
    }
    return index < members.size() ? List.copyOf(members.values()).get(index) : otherwise;
  }

  @Override
  public boolean asksFor(String name) {
    return members.containsKey(name);
  }

  /** The same points, with a caution if the first shows that names are lost. */
  PointSource watch(PointSource source, Cautions cautions) {
    Caution caution = ifNamed;
    if (caution == null) {
      return source;
    }
    if (source instanceof PointSource.Listed listed) {
      return new PointSource.Listed(
          new WatchedReader(
              listed.reader(),
              first -> {
                if (first[0] == '{') {
                  cautions.add(caution);
                }
              },
              count -> {}));
    }
    if (((PointSource.Generated) source).product().axes().get(0).name() != null) {
      cautions.add(caution);
    }
    return source;
  }

  private static Field[] ownFields(Class<?> kind) {
    try {
      return kind.getModule().isNamed() || kind.isEnum() ? new Field[0] : kind.getDeclaredFields();
    } catch (LinkageError missingClass) {
      // The kernel names the class when it loads the function.
      return new Field[0];
    }
  }

  private static Typing typing(Class<?> kind) {
    if (TEXTS.contains(kind)) {
      return Typing.TEXT;
    }
    return kind.isAssignableFrom(String.class) ? Typing.NUMBERS : Typing.CONVERTED;
  }

  /** What an array, a collection or a map holds in the end; Object where that is open. */
  private static Class<?> item(Type type) {
    if (type instanceof GenericArrayType array) {
      return item(array.getGenericComponentType());
    }
    if (type instanceof WildcardType wildcard) {
      return item(wildcard.getUpperBounds()[0]);
    }
    if (type instanceof ParameterizedType generic) {
      Type[] arguments = generic.getActualTypeArguments();
      Class<?> raw = (Class<?>) generic.getRawType();
      return holdsItems(raw) && arguments.length > 0 ? item(arguments[arguments.length - 1]) : raw;
    }
    if (!(type instanceof Class<?> kind) || holdsItems(kind)) {
      return Object.class;
    }
    return kind.isArray() ? item(kind.getComponentType()) : kind;
  }

  private static boolean holdsItems(Class<?> kind) {
    return Collection.class.isAssignableFrom(kind)
        || Map.class.isAssignableFrom(kind)
        || kind == Iterable.class
        || kind == Optional.class;
  }
}
