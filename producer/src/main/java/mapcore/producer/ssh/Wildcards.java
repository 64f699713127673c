package mapcore.producer.ssh;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** OpenSSH's patterns: {@code *}, {@code ?}, and {@code !} to exclude. */
public final class Wildcards {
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

  /** Whether one pattern matches; a {@code !} in it is plain text. */
  public static boolean match(String pattern, String text) {
    if (pattern.indexOf('*') < 0 && pattern.indexOf('?') < 0) {
      return pattern.equals(text);
    }
    return text.matches(
        pattern
            .chars()
            .mapToObj(c -> c == '*' ? ".*" : c == '?' ? "." : Pattern.quote(Character.toString(c)))
            .collect(Collectors.joining()));
  }
}
