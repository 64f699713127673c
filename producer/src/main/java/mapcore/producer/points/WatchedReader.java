package mapcore.producer.points;

import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A reader whose first point and whose end are looked at. Either look may refuse the input. */
public final class WatchedReader implements PointReader {
  private final PointReader reader;
  private final Consumer<byte[]> first;
  private final LongConsumer end;
  private long count;

  /** {@code end} hears how many points there were. */
  public WatchedReader(PointReader reader, Consumer<byte[]> first, LongConsumer end) {
    this.reader = reader;
    this.first = first;
    this.end = end;
  }

  @Override
  public byte @Nullable [] next() {
    byte[] point = reader.next();
    if (point == null) {
      end.accept(count);
    } else if (++count == 1) {
      first.accept(point);
    }
    return point;
  }

  @Override
  public boolean streams() {
    return reader.streams();
  }

  @Override
  public void close() {
    reader.close();
  }
}
