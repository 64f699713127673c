package mapcore.common.value;

/** The start of a user's text, where all of it would be too long. */
public final class Excerpt {
  /** Enough to find the text again, while the message stays on a line or two. */
  private static final int LENGTH = 60;

  private Excerpt() {}

  /** As a message shows it: quoted, short, and with no control characters. */
  public static String of(String text) {
    return Json.quote(cut(text, LENGTH, "..."));
  }

  /**
   * At most {@code chars} characters, none of them halved, and {@code mark} for any that follow.
   */
  public static String cut(String text, int chars, String mark) {
    return text.length() <= chars
        ? text
        : text.substring(0, chars - (Character.isLowSurrogate(text.charAt(chars)) ? 1 : 0)) + mark;
  }
}
