package mapcore.producer.points;

import org.jspecify.annotations.Nullable;

/** Reads the points of one {@link InputFormat}. The {@link Input} opens and closes their text. */
interface PointParser {
  /** As {@link PointReader#next}. */
  byte @Nullable [] next();
}
