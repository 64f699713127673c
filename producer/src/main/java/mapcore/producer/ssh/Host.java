package mapcore.producer.ssh;

import static java.util.Objects.requireNonNullElse;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;

/**
 * A machine to log in to, as the user named it. No part can be read as an option or as shell
 * syntax.
 *
 * @param user null leaves it to the SSH configuration
 * @param name a host name, an alias, or an address without brackets
 * @param port 0 leaves it to the SSH configuration
 */
public record Host(@Nullable String user, String name, int port) {
  private static final Pattern USER = Pattern.compile("\\w[\\w.@+-]*");
  private static final Pattern NAME =
      Pattern.compile("\\w[\\w.+-]*|(\\p{XDigit}*:){2}[\\p{XDigit}:.]*(%[\\w.-]+)?");
  private static final Pattern FORM =
      Pattern.compile("(?:(.*)@)?(?:\\[([^\\[\\]]*)]|([^:\\[\\]]*))(?::([1-9]\\d{0,4}))?");
  private static final int MAX_PORT = 65_535;

  public Host {
    if (user != null && !USER.matcher(user).matches()) {
      throw Fault.badInput(
          "'"
              + user
              + "' is not a user name; use letters, digits and . _ - only, or set User in the SSH configuration");
    }
    if (!NAME.matcher(name).matches()) {
      throw Fault.badInput(
          "'"
              + name
              + "' is not a host name; use letters, digits and . _ - only, and start with a letter or digit");
    }
    if (port < 0 || port > MAX_PORT) {
      throw Fault.badInput(name + ": " + port + " is not a port; use 1 to " + MAX_PORT);
    }
  }

  /** Reads {@code [USER@]HOST[:PORT]}, with an IPv6 address in brackets. */
  public static Host parse(String text) {
    Matcher form = FORM.matcher(text);
    if (!form.matches()) {
      throw Fault.badInput(
          "'"
              + text
              + "' is not a host; write [USER@]HOST[:PORT], with a port from 1 to "
              + MAX_PORT
              + " and an IPv6 address in brackets");
    }
    String port = form.group(4);
    return new Host(
        form.group(1),
        requireNonNullElse(form.group(2), form.group(3)),
        port == null ? 0 : Integer.parseInt(port));
  }

  /** {@code [USER@]NAME}, as ssh takes it. */
  String destination() {
    return user == null ? name : user + "@" + name;
  }

  @Override
  public String toString() {
    return (user == null ? "" : user + "@")
        + (name.contains(":") ? "[" + name + "]" : name)
        + (port == 0 ? "" : ":" + port);
  }
}
