package mapcore.producer.cli.cores;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import mapcore.common.value.Json;
import mapcore.producer.cli.flags.LaunchFlags;
import mapcore.producer.hosts.Inventory;
import mapcore.producer.ssh.Host;
import mapcore.producer.ssh.Logins;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code mapcore setupcores}. */
@Command(
    name = "setupcores",
    description = "Ask hosts for their processors, and print a .submitrc with the fastest first.",
    footer = {
      "%nExamples:",
      "  mapcore setupcores pc380 pc381 me@mac7 > ~/.submitrc",
      "  mapcore setupcores > ~/.submitrc"
    })
public final class SetupcoresCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private LaunchFlags launch;

  @Parameters(
      paramLabel = "HOST",
      description = "[USER@]HOST[:PORT] (default: the hosts that ruptime has as up).")
  private List<String> hosts = new ArrayList<>();

  @Option(names = "--json", description = "Print the host, cores, mhz and model of each.")
  private boolean json;

  @Override
  public Integer call() {
    PrintWriter out = spec.commandLine().getOut();
    Consumer<String> notices = spec.commandLine().getErr()::println;
    try (Logins logins = new Logins(launch.options(), notices)) {
      List<Inventory.Machine> machines =
          new Inventory(logins, notices).of(hosts.stream().map(Host::parse).toList());
      out.print(
          json
              ? machines.stream()
                  .map(SetupcoresCommand::json)
                  .collect(Collectors.joining(",", "[", "]\n"))
              : Inventory.submitrc(machines));
    }
    out.flush();
    return 0;
  }

  private static String json(Inventory.Machine machine) {
    return "{\"host\":"
        + Json.quote(machine.host().toString())
        + ",\"cores\":"
        + machine.cores()
        + ",\"mhz\":"
        + (machine.mhz() == 0 ? "null" : Integer.toString(machine.mhz()))
        + ",\"model\":"
        + Json.quote(machine.model())
        + "}";
  }
}
