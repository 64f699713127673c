package mapcore.consumer.kernel;

import mapcore.common.Caution;

/** Hears, on a core's thread, what its kernel does that could make a result differ. */
public interface Witness {
  /**
   * What one of our drivers has noticed.
   *
   * @param kind as mapcore_cautions.py lists them
   * @param file one that the kernel was loaded from, or empty
   */
  record Note(String kind, String subject, String value, String file) {}

  void caution(Caution caution);

  default void note(Note note) {}

  /** A point has been evaluated, and its result is about to be reported. */
  default void evaluated(long position, byte[] point) {}
}
