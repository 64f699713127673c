package mapcore.producer.cli.cores;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import mapcore.common.value.Json;
import mapcore.producer.cli.flags.LaunchFlags;
import mapcore.producer.hosts.FreeCores;
import mapcore.producer.ssh.Host;
import mapcore.producer.ssh.Logins;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code mapcore findcores}. */
@Command(
    name = "findcores",
    description = "Print a host's name for each free core, in the order of .submitrc.",
    footer = {
      "%nExamples:",
      "  mapcore findcores | uniq -c",
      "  mapcore findcores -f cluster.rc -h gateway"
    })
public final class FindcoresCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private LaunchFlags launch;

  @Option(
      names = "-f",
      paramLabel = "RCFILE",
      description =
          "The list of hosts (default: the first of ./.submitrc, ~/.submitrc, submitrc in MapCore's directory, /usr/local/share/submitrc).")
  private @Nullable Path file;

  @Option(names = "-h", paramLabel = "RUPTIMEHOST", description = "Run ruptime on this host.")
  private @Nullable String ruptimeHost;

  @Option(
      names = "--json",
      description = "Print the host, cores, load and free cores of each host that is up.")
  private boolean json;

  @Override
  public Integer call() {
    PrintWriter out = spec.commandLine().getOut();
    Consumer<String> notices = spec.commandLine().getErr()::println;
    try (Logins logins = new Logins(launch.options(), notices)) {
      List<FreeCores.Found> hosts =
          new FreeCores(logins, notices)
              .find(file, ruptimeHost == null ? null : Host.parse(ruptimeHost));
      if (json) {
        out.println(
            hosts.stream().map(FindcoresCommand::json).collect(Collectors.joining(",", "[", "]")));
      } else {
        hosts.forEach(found -> out.print((found.host() + "\n").repeat(found.free())));
        if (hosts.stream().allMatch(found -> found.free() == 0)) {
          notices.accept("no core is free; --json shows each host's load");
        }
      }
    }
    out.flush();
    return 0;
  }

  private static String json(FreeCores.Found found) {
    return "{\"host\":"
        + Json.quote(found.host().toString())
        + ",\"cores\":"
        + found.cores()
        + ",\"load\":"
        + found.load()
        + ",\"free\":"
        + found.free()
        + "}";
  }
}
