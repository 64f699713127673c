package mapcore.producer.ssh;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.common.shell.Shell;
import org.jspecify.annotations.Nullable;

/** The system's ssh: the authority on what a configuration means, and the client for the rest. */
final class SystemSsh {
  /** {@code ssh -G} takes milliseconds unless a {@code Match exec} line hangs. */
  private static final Duration RESOLVE = Duration.ofSeconds(20);

  /** Ends a ring of hosts that name each other in ProxyJump. */
  private static final int MAX_JUMPS = 6;

  private final String program;
  private final @Nullable String config;
  private @Nullable Map<String, List<String>> defaults;

  private SystemSsh(String program, @Nullable String config) {
    this.program = program;
    this.config = config;
  }

  /** The ssh on this search path, or null if there is none. */
  static @Nullable SystemSsh find(String searchPath, @Nullable String config) {
    return Stream.of(searchPath.split(":"))
        .filter(directory -> !directory.isEmpty())
        .map(directory -> Path.of(directory, "ssh"))
        .filter(file -> Files.isExecutable(file) && Files.isRegularFile(file))
        .findFirst()
        .map(file -> new SystemSsh(file.toAbsolutePath().toString(), config))
        .orElse(null);
  }

  /** Has ssh apply Host, Match and Include, and finds what that changed from its defaults. */
  Settings settings(Host host) {
    Map<String, List<String>> values = resolve(config, host);
    Map<String, List<String>> usual = defaults(host);
    Set<String> changed = new HashSet<>(values.keySet());
    changed.removeIf(key -> Objects.equals(values.get(key), usual.get(key)));
    return new Settings(host, values, changed);
  }

  private synchronized Map<String, List<String>> defaults(Host host) {
    if (defaults == null) {
      defaults = resolve("/dev/null", host);
    }
    return defaults;
  }

  private Map<String, List<String>> resolve(@Nullable String file, Host host) {
    CommandOutput output;
    try {
      output = CommandOutput.of(command(file, List.of("-G", "-T"), host), RESOLVE);
    } catch (IOException e) {
      throw Fault.unavailable(host + ": cannot run " + program, e);
    }
    if (output.exit() != 0 || output.out().isEmpty()) {
      throw Fault.unavailable(
          host
              + ": ssh cannot read its configuration ("
              + output.ending()
              + "); mend it, or pass --ssh-config");
    }
    Map<String, List<String>> values = new HashMap<>();
    output
        .out()
        .lines()
        .map(line -> line.split(" ", 2))
        .filter(line -> line.length == 2)
        .forEach(
            line ->
                values
                    .computeIfAbsent(line[0].toLowerCase(Locale.ROOT), key -> new ArrayList<>())
                    .add(line[1]));
    return values;
  }

  /** The command line that runs {@code remoteCommand} without a prompt or a terminal. */
  List<String> command(Settings settings, String remoteCommand) {
    List<String> command = login(settings, jumps(settings), List.of("-T"), 0);
    command.add(remoteCommand);
    return command;
  }

  /** The server that a login first knocks at, and whose MaxStartups it counts against. */
  static String firstServer(Settings settings) {
    List<String> jumps = jumps(settings);
    return jumps.isEmpty()
        ? settings.get("proxycommand", settings.hostName() + ":" + settings.port())
        : jumps.get(0);
  }

  private static List<String> jumps(Settings settings) {
    return settings.all("proxyjump").stream()
        .flatMap(hops -> Stream.of(hops.split(",")))
        .filter(hop -> !hop.equals("none"))
        .toList();
  }

  private List<String> login(Settings settings, List<String> jumps, List<String> mode, int depth) {
    List<String> options =
        new ArrayList<>(
            List.of(
                "BatchMode=yes",
                "LogLevel=INFO",
                "ClearAllForwardings=yes",
                "ControlMaster=no",
                "ConnectTimeout=" + settings.connectSeconds(),
                "ServerAliveInterval=" + settings.keepaliveSeconds(),
                "ServerAliveCountMax=" + settings.missedKeepalives()));
    if (settings.changed().contains("remotecommand")) {
      options.add("RemoteCommand=none");
    }
    if (settings.acceptsNewKeys()) {
      // "no" would let a changed key through.
      options.add("StrictHostKeyChecking=accept-new");
    }
    if (!jumps.isEmpty()) {
      options.add("ProxyCommand=" + proxyCommand(settings, jumps, depth));
    }
    List<String> arguments = new ArrayList<>(mode);
    options.forEach(option -> arguments.addAll(List.of("-o", option)));
    return command(config, arguments, settings.host());
  }

  /** What ssh makes of ProxyJump, but with our options: it would let a jump host prompt. */
  private String proxyCommand(Settings target, List<String> jumps, int depth) {
    if (depth == MAX_JUMPS) {
      throw Fault.unavailable(
          target.host()
              + ": more than "
              + MAX_JUMPS
              + " jump hosts; remove the loop from ProxyJump");
    }
    String last =
        jumps
            .get(jumps.size() - 1)
            .replaceFirst("^ssh://", "")
            .replace("%r", target.user())
            .replace("%h", target.hostName())
            .replace("%n", target.host().name())
            .replace("%p", Integer.toString(target.port()));
    Settings hop = settings(Host.parse(last));
    List<String> before = jumps.size() > 1 ? jumps.subList(0, jumps.size() - 1) : jumps(hop);
    List<String> forward = List.of("-W", "[" + target.hostName() + "]:" + target.port());
    return login(hop, before, forward, depth + 1).stream()
        .map(Shell::quote)
        .collect(Collectors.joining(" "))
        .replace("%", "%%");
  }

  private List<String> command(@Nullable String file, List<String> arguments, Host host) {
    List<String> command = new ArrayList<>(List.of(program));
    if (file != null) {
      command.addAll(List.of("-F", file));
    }
    command.addAll(arguments);
    if (host.port() != 0) {
      command.addAll(List.of("-p", Integer.toString(host.port())));
    }
    command.addAll(List.of("--", host.destination()));
    return command;
  }
}
