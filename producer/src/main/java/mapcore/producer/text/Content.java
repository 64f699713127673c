package mapcore.producer.text;

/** What a file holds, which decides what becomes of bytes that are not UTF-8. */
public enum Content {
  /** Text in one encoding. A file that is not Unicode is taken for Windows-1252. */
  TEXT,
  /** Lines that may name files. Unless an encoding is marked or given, stray bytes are kept. */
  RAW_LINES,
  /** Pieces that end at NUL. Every other byte is kept. */
  NUL_SEPARATED
}
