package mapcore.producer.fleet;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import mapcore.producer.launch.LaunchRequest;

/**
 * {@code HOST} or {@code HOST[ID]}, where {@code *} stands for any text and {@code ?} for any
 * character.
 */
public record CorePattern(String host, String id) {
  public static final CorePattern ALL = new CorePattern("*", "*");

  private static final Pattern WITH_ID = Pattern.compile("(.+)\\[([0-9*?]+)]");

  public static CorePattern parse(String text) {
    Matcher parts = WITH_ID.matcher(text);
    String host = parts.matches() ? parts.group(1) : text;
    return new CorePattern(
        host.equals(":") ? LaunchRequest.LOCAL : host, parts.matches() ? parts.group(2) : "*");
  }

  /** A host also matches by its bare name, without user and port. */
  public boolean matches(CoreInfo core) {
    String bare = core.host().replaceFirst("^.*@", "").replaceFirst(":\\d+$", "");
    return (fits(host, core.host()) || fits(host, bare)) && fits(id, Integer.toString(core.id()));
  }

  private static boolean fits(String pattern, String text) {
    String regex =
        pattern
            .chars()
            .mapToObj(c -> c == '*' ? ".*" : c == '?' ? "." : Pattern.quote(Character.toString(c)))
            .collect(Collectors.joining());
    return text.matches(regex);
  }
}
