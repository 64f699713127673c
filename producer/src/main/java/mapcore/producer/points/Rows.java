package mapcore.producer.points;

import org.jspecify.annotations.Nullable;

/** The rows and comments of a table, without its empty rows. */
interface Rows {
  /** The next one, or null after the last. */
  @Nullable Row next();

  /**
   * The line of the last row of empty cells that was left out so far, or 0.
   *
   * @param blankToo whether a line with no delimiter counts
   */
  default long lastEmptyLine(boolean blankToo) {
    return 0;
  }
}
