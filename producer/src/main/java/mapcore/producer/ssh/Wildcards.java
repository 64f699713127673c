package mapcore.producer.ssh;

import java.util.List;

/** OpenSSH's patterns: {@code *}, {@code ?}, and {@code !} to exclude. */
final class Wildcards {
  private Wildcards() {}

  /** Whether some pattern matches and no excluding one does. */
  static boolean match(List<String> patterns, String text) {
    boolean matched = false;
    for (String pattern : patterns) {
      if (pattern.startsWith("!") && match(pattern.substring(1), text)) {
        return false;
      }
      matched |= match(pattern, text);
    }
    return matched;
  }

  private static boolean match(String pattern, String text) {
    if (pattern.indexOf('*') < 0 && pattern.indexOf('?') < 0) {
      return pattern.equals(text);
    }
    return text.matches(("\\Q" + pattern + "\\E").replace("*", "\\E.*\\Q").replace("?", "\\E.\\Q"));
  }
}
