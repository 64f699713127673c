package mapcore.producer.points;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PrimitiveIterator;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import mapcore.common.Fault;
import mapcore.common.Limits;
import mapcore.common.value.Excerpt;
import mapcore.producer.run.Point;
import org.jspecify.annotations.Nullable;

/**
 * Every combination of the points of several sources, the last varying fastest. A point is an
 * object if any source names its fields, else a list. The first input is read once, and so may be a
 * stream; the others are read whole and replayed.
 */
public final class Combination implements PointReader {
  private final List<PointReader> readers = new ArrayList<>();
  private final List<Replay> replays = new ArrayList<>();

  /** For each source, what gives its pieces from the start. */
  private final List<Supplier<PointParser>> passes = new ArrayList<>();

  private final List<PointParser> cursors = new ArrayList<>();
  private final List<byte[]> pieces = new ArrayList<>();

  /** The source of each name. The first source's are left out, since a stream may have no end. */
  private final Map<String, Factor> owners = new HashMap<>();

  private boolean named;

  private Combination() {}

  /**
   * Opens the inputs, which all have the same {@link FieldTypes}.
   *
   * @param generated makes the last source from the types of its fields, if there is one
   */
  public static PointReader of(
      List<Input> inputs, @Nullable Function<FieldTypes, Product> generated) {
    Combination combination = new Combination();
    try {
      combination.open(inputs, generated);
      return combination;
    } catch (RuntimeException e) {
      combination.close();
      throw e;
    }
  }

  private void open(List<Input> inputs, @Nullable Function<FieldTypes, Product> generated) {
    List<Factor> factors = new ArrayList<>();
    int width = 0;
    for (Input input : inputs) {
      PointReader reader = input.combined(width, factors.isEmpty()).read();
      readers.add(reader);
      byte[] first = reader.next();
      if (first == null) {
        input.doubts().warn(input.name() + " has no points, so there is no combination");
        return;
      }
      Factor factor = new Factor(input.name(), width, input.format().isTable(), first);
      factors.add(factor);
      width += factor.width();
    }
    Product product =
        generated == null ? null : generated.apply(inputs.get(0).types().after(width));
    if (product != null) {
      if (product.size() == 0) {
        return;
      }
      factors.add(new Factor("the command line", width, true, product.point(1)));
    }
    named = factors.stream().anyMatch(Factor::isNamed);
    passes.add(() -> pieces(factors.get(0), rest(factors.get(0), readers.get(0)), false));
    for (int i = 1; i < inputs.size(); i++) {
      Factor factor = factors.get(i);
      Replay replay = new Replay(factor.name(), pieces(factor, rest(factor, readers.get(i)), true));
      replays.add(replay);
      passes.add(replay::fromStart);
    }
    if (product != null) {
      Factor factor = factors.get(inputs.size());
      factor.piece(factor.first(), named, name -> claim(name, factor, true));
      passes.add(() -> pieces(factor, points(product), false));
    }
    for (Supplier<PointParser> pass : passes) {
      cursors.add(cursors.isEmpty() ? pass.get() : () -> null);
      pieces.add(new byte[0]);
    }
  }

  /** The first point of {@code factor}, and then those of the reader that it came from. */
  private static PointParser rest(Factor factor, PointReader reader) {
    List<byte[]> unread = new ArrayList<>(List.of(factor.first()));
    return () -> unread.isEmpty() ? reader.next() : unread.remove(0);
  }

  private static PointParser points(Product product) {
    PrimitiveIterator.OfLong positions = LongStream.rangeClosed(1, product.size()).iterator();
    return () -> positions.hasNext() ? product.point(positions.nextLong()) : null;
  }

  private PointParser pieces(Factor factor, PointParser points, boolean keepsNames) {
    return () -> {
      byte[] point = points.next();
      return point == null
          ? null
          : factor.piece(point, named, name -> claim(name, factor, keepsNames));
    };
  }

  private void claim(String name, Factor factor, boolean keep) {
    Factor owner = keep ? owners.putIfAbsent(name, factor) : owners.get(name);
    if (owner != null && !owner.equals(factor)) {
      throw Fault.badInput(
          factor.name()
              + " and "
              + owner.name()
              + " both give a field "
              + Excerpt.of(name)
              + ", and a point has every field of each; rename one, or join them into one file if one should follow the other");
    }
  }

  @Override
  public byte @Nullable [] next() {
    int at = cursors.size() - 1;
    for (; at >= 0; at--) {
      byte[] piece = cursors.get(at).next();
      if (piece != null) {
        pieces.set(at, piece);
        break;
      }
    }
    if (at < 0) {
      cursors.clear();
      return null;
    }
    for (int later = at + 1; later < cursors.size(); later++) {
      cursors.set(later, passes.get(later).get());
      pieces.set(later, requireNonNull(cursors.get(later).next()));
    }
    return joined();
  }

  private byte[] joined() {
    long bytes = 1;
    for (byte[] piece : pieces) {
      if (Factor.isStandIn(piece)) {
        return piece;
      }
      bytes += piece.length + 1;
    }
    if (bytes > Limits.VALUE_BYTES) {
      return Point.standIn(bytes);
    }
    ByteArrayOutputStream point = new ByteArrayOutputStream((int) bytes);
    point.write(named ? '{' : '[');
    for (byte[] piece : pieces) {
      if (point.size() > 1 && piece.length > 0) {
        point.write(',');
      }
      point.writeBytes(piece);
    }
    point.write(named ? '}' : ']');
    return point.toByteArray();
  }

  @Override
  public boolean streams() {
    return readers.get(0).streams();
  }

  @Override
  public void close() {
    readers.forEach(PointReader::close);
    replays.forEach(Replay::close);
  }
}
