package mapcore.common.jvm;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;

/**
 * The fields of a record, or of a plain class of the user's.
 *
 * @param constructor a record's canonical one, else the one without parameters, if there is one
 */
record Structure(Map<String, Field> fields, @Nullable Constructor<?> constructor) {
  private static final ClassValue<Structure> KNOWN =
      new ClassValue<>() {
        @Override
        protected Structure computeValue(Class<?> type) {
          try {
            return inspect(type);
          } catch (NoSuchFieldException | InaccessibleObjectException e) {
            throw Fault.badInput("a " + type.getName() + " cannot travel", e);
          }
        }
      };

  static Structure of(Class<?> type) {
    return KNOWN.get(type);
  }

  private static boolean isOfTheJdk(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null || loader.equals(ClassLoader.getPlatformClassLoader());
  }

  private static Structure inspect(Class<?> type) throws NoSuchFieldException {
    List<Field> found = new ArrayList<>();
    if (type.isRecord()) {
      for (RecordComponent component : type.getRecordComponents()) {
        found.add(type.getDeclaredField(component.getName()));
      }
    } else {
      addFields(type, type, found);
    }
    Map<String, Field> fields = new LinkedHashMap<>();
    for (Field field : found) {
      field.setAccessible(true);
      if (fields.put(field.getName(), field) != null) {
        throw Fault.badInput(
            "a " + type.getName() + " cannot travel: it has two fields named " + field.getName());
      }
    }
    try {
      Constructor<?> constructor =
          type.isRecord()
              ? type.getDeclaredConstructor(
                  found.stream().map(Field::getType).toArray(Class<?>[]::new))
              : type.getDeclaredConstructor();
      constructor.setAccessible(true);
      return new Structure(fields, constructor);
    } catch (NoSuchMethodException e) {
      return new Structure(fields, null);
    }
  }

  private static void addFields(Class<?> type, Class<?> level, List<Field> found) {
    if (isOfTheJdk(level) || level.isHidden() || level.isInterface()) {
      throw Fault.badInput(
          "a "
              + type.getName()
              + " cannot travel; use numbers, text, records, arrays and collections");
    }
    if (level.getSuperclass() != Object.class) {
      addFields(type, level.getSuperclass(), found);
    }
    for (Field field : level.getDeclaredFields()) {
      if ((field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0
          && !field.isSynthetic()) {
        found.add(field);
      }
    }
  }

  Constructor<?> requireConstructor(Class<?> type) {
    if (constructor == null) {
      throw Fault.badInput(
          "a "
              + type.getName()
              + " cannot travel; make it a record, or give it a constructor without parameters");
    }
    return constructor;
  }
}
