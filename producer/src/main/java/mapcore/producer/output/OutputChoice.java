package mapcore.producer.output;

import org.jspecify.annotations.Nullable;

/**
 * Where results go, and in which form. Its JSON form is part of the run store's format.
 *
 * @param file an absolute path; null for stdout
 * @param format a {@link OutputFormat}'s word
 */
public record OutputChoice(@Nullable String file, String format, boolean unordered) {
  public static final OutputChoice DEFAULT =
      new OutputChoice(null, OutputFormat.TEXT.word(), false);
}
