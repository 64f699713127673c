package mapcore.common.jvm;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.util.Optional;
import java.util.function.Consumer;
import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;

/**
 * A function object with the values that it has captured. It travels by Java serialization, and
 * only from a master to a kernel. Records and optionals need not be serializable.
 */
public final class Captures {
  private record StandIn(byte[] json) implements Serializable {}

  private Captures() {}

  /** Serializes a function, and tells {@code seen} each object in it. */
  public static byte[] write(Object function, Consumer<Object> seen) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out =
        new ObjectOutputStream(bytes) {
          {
            enableReplaceObject(true);
          }

          @Override
          protected Object replaceObject(Object value) {
            seen.accept(value);
            boolean plain =
                value instanceof Optional<?>
                    || (value instanceof Record && !(value instanceof Serializable));
            return plain ? new StandIn(ValueWriter.exact(value, Object.class)) : value;
          }
        }) {
      out.writeObject(function);
    } catch (NotSerializableException e) {
      throw Fault.badInput(
          "the function captures a "
              + e.getMessage()
              + ", which is not Serializable; make it inside the function, or copy what is needed of it into a local variable (a field or an instance method captures all of this)");
    } catch (IOException | Fault e) {
      throw Fault.badInput("the function's captured values cannot be sent", e);
    }
    return bytes.toByteArray();
  }

  /** For kernels alone: a master never deserializes. */
  public static Object read(byte[] bytes, ClassLoader loader)
      throws IOException, ClassNotFoundException {
    try (ObjectInputStream in =
        new ObjectInputStream(new ByteArrayInputStream(bytes)) {
          {
            enableResolveObject(true);
          }

          @Override
          protected Class<?> resolveClass(ObjectStreamClass type)
              throws IOException, ClassNotFoundException {
            try {
              return type.getName().equals(StandIn.class.getName())
                  ? StandIn.class
                  : Class.forName(type.getName(), false, loader);
            } catch (ClassNotFoundException e) {
              // The primitive types have no loader.
              return super.resolveClass(type);
            }
          }

          @Override
          protected @Nullable Object resolveObject(Object value) {
            return value instanceof StandIn standIn
                ? ValueReader.exact(standIn.json(), Object.class, Classes.of(loader))
                : value;
          }
        }) {
      return in.readObject();
    }
  }
}
