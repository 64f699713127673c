package mapcore.producer.points;

/** How text in the input becomes a point. */
public enum Typing {
  /** Text stays text, as typed: for commands, and with {@code --text}. */
  TEXT,
  /** Text that spells a number is a number, and a column or a range has one type throughout. */
  NUMBERS
}
