package mapcore.common.amqp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.net.URLDecoder;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;

/**
 * Where a broker is and how to log in. {@link #toString} is a URL without the password.
 *
 * @param authority certificates in PEM form to trust in place of the system's
 */
public record BrokerAddress(
    boolean tls,
    String host,
    int port,
    String user,
    String password,
    String virtualHost,
    @Nullable String authority) {
  private static final Pattern URL =
      Pattern.compile(
          "(?is)(amqps?)://(?:([^:]*)(?::(.*))?@)?(\\[[0-9a-f:.]+]|[\\w.-]+)(?::(\\d{1,5}))?(?:/([^/?#]*))?");

  /**
   * Reads {@code amqp[s]://[USER[:PASSWORD]@]HOST[:PORT][/VHOST]}. The client library's own parser
   * takes {@code amqp://host/} for the empty virtual host, and falls back to localhost in silence.
   *
   * @param password used where the URL has none
   */
  public static BrokerAddress parse(
      String url, @Nullable String password, @Nullable String authority) {
    Matcher parts = URL.matcher(url.strip());
    if (!parts.matches() || (parts.group(5) != null && Integer.parseInt(parts.group(5)) > 0xFFFF)) {
      // The text may hold a password, so it is not repeated.
      throw Fault.badInput(
          "the broker's URL must have the form amqp[s]://[USER[:PASSWORD]@]HOST[:PORT][/VHOST]");
    }
    boolean tls = parts.group(1).equalsIgnoreCase("amqps");
    String virtualHost = decode(requireNonNullElse(parts.group(6), ""));
    return new BrokerAddress(
        tls,
        parts.group(4).replaceAll("[\\[\\]]", ""),
        parts.group(5) != null ? Integer.parseInt(parts.group(5)) : tls ? 5671 : 5672,
        parts.group(2) != null ? decode(parts.group(2)) : "guest",
        parts.group(3) != null ? decode(parts.group(3)) : requireNonNullElse(password, "guest"),
        virtualHost.isEmpty() ? "/" : virtualHost,
        authority);
  }

  /** For a connection through a launch pipe, whose other end does the TLS. */
  public BrokerAddress withoutTls() {
    return new BrokerAddress(false, host, port, user, password, virtualHost, null);
  }

  @Override
  public String toString() {
    return (tls ? "amqps://" : "amqp://")
        + encode(user)
        + "@"
        + (host.contains(":") ? "[" + host + "]" : host)
        + ":"
        + port
        + (virtualHost.equals("/") ? "" : "/" + encode(virtualHost));
  }

  private static String decode(String text) {
    try {
      return URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException e) {
      throw Fault.badInput("the broker's URL has a stray %; write a percent sign as %25");
    }
  }

  private static String encode(String text) {
    return java.net.URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }
}
