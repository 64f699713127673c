package mapcore.common.shell;

/** Text inside a line for {@code sh}. */
public final class Shell {
  private Shell() {}

  /** One word that the shell reads as exactly {@code text}. */
  public static String quote(String text) {
    return "'" + text.replace("'", "'\\''") + "'";
  }
}
