package mapcore.producer.points;

/** How text in the input becomes a field, unless {@code --type} says. */
public enum Typing {
  /** Text stays text, as typed: for commands, and with {@code --text}. */
  TEXT,
  /** Text that spells a number is a number, and a column or a range has one type throughout. */
  NUMBERS,
  /**
   * As {@link #NUMBERS}, for a function that converts each value to a type of its own or fails the
   * point. No guess can mislead it.
   */
  CONVERTED
}
