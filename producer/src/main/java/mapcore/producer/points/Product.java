package mapcore.producer.points;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import mapcore.common.Fault;
import mapcore.common.Limits;
import mapcore.common.value.Json;

/**
 * Every combination of some axes, the last varying fastest. Points are computed when asked for. A
 * point is an object if the axes have names, else an array, or the bare value of a single axis.
 *
 * <p>Runs store a product as {@link Json#write} gives it, so that form must stay readable.
 */
public record Product(List<Axis> axes) {
  public Product {
    axes = List.copyOf(axes);
    if (axes.isEmpty()) {
      throw new IllegalArgumentException("a product needs an axis");
    }
    Set<String> names = new HashSet<>();
    BigInteger size = BigInteger.ONE;
    for (Axis axis : axes) {
      if (axis.name() != null && !names.add(axis.name())) {
        throw Fault.badInput("--grid " + axis.name() + " is given twice; give each field once");
      }
      size = size.multiply(BigInteger.valueOf(axis.count()));
    }
    if (!names.isEmpty() && names.size() < axes.size()) {
      throw Fault.badInput(
          "--grid names its fields, while --range and ::: do not; give every field as --grid NAME=FROM:TO or --grid NAME=a,b,c");
    }
    limited("every combination of the values", size);
  }

  public long size() {
    long size = 1;
    for (Axis axis : axes) {
      size *= axis.count();
    }
    return size;
  }

  /** The point at {@code position}, from 1 to {@link #size()}. */
  public byte[] point(long position) {
    long stride = size();
    long index = Objects.checkIndex(position - 1, stride);
    boolean named = axes.get(0).name() != null;
    if (!named && axes.size() == 1) {
      return axes.get(0).value(index).getBytes(UTF_8);
    }
    StringJoiner point = new StringJoiner(",", named ? "{" : "[", named ? "}" : "]");
    for (Axis axis : axes) {
      stride /= axis.count();
      String value = axis.value(index / stride);
      String name = axis.name();
      point.add(name == null ? value : Json.quote(name) + ":" + value);
      index %= stride;
    }
    return point.toString().getBytes(UTF_8);
  }

  static long limited(String subject, BigInteger count) {
    if (count.compareTo(BigInteger.valueOf(Limits.POINTS)) > 0) {
      throw Fault.badInput(
          String.format(
              Locale.ROOT,
              "%s gives %,d points, over the limit of %,d; take larger steps or fewer values",
              subject,
              count,
              Limits.POINTS));
    }
    return count.longValueExact();
  }
}
