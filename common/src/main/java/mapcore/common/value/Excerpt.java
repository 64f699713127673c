package mapcore.common.value;

/** A user's text as a message shows it: quoted, short, and with no control characters. */
public final class Excerpt {
  /** Enough to find the text again, while the message stays on a line or two. */
  private static final int LENGTH = 60;

  private Excerpt() {}

  public static String of(String text) {
    return Json.quote(text.length() > LENGTH ? text.substring(0, LENGTH) + "..." : text);
  }
}
