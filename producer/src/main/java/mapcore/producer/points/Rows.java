package mapcore.producer.points;

import org.jspecify.annotations.Nullable;

/** The rows and comments of a table, without its empty rows. */
interface Rows {
  /** The next one, or null after the last. */
  @Nullable Row next();
}
