package mapcore.producer.cli.cores;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import mapcore.producer.cli.terminal.JsonObject;
import mapcore.producer.hosts.Inventory;
import mapcore.producer.ssh.Host;
import mapcore.producer.ssh.Logins;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code mapcore setupcores}. */
@Command(
    name = "setupcores",
    description = "Ask hosts for their processors, and print a .submitrc with the fastest first.",
    footer = {
      "%nExamples:",
      "  mapcore setupcores pc380 pc381 me@mac7 > ~/.submitrc",
      "  mapcore setupcores > ~/.submitrc"
    })
public final class SetupcoresCommand extends HostQuestion {

  @Parameters(
      paramLabel = "HOST",
      description = "[USER@]HOST[:PORT] (default: the hosts that ruptime has as up).")
  private List<String> hosts = new ArrayList<>();

  @Option(names = "--json", description = "Print the host, cores, mhz and model of each.")
  private boolean json;

  @Override
  String ask(Logins logins, Consumer<String> notices) {
    List<Inventory.Machine> machines =
        new Inventory(logins, notices).of(hosts.stream().map(Host::parse).toList());
    return json
        ? JsonObject.array(machines, SetupcoresCommand::json)
        : Inventory.submitrc(machines).stripTrailing();
  }

  private static JsonObject json(Inventory.Machine machine) {
    return new JsonObject()
        .with("host", machine.host())
        .with("cores", machine.cores())
        .with("mhz", machine.mhz() == 0 ? null : machine.mhz())
        .with("model", machine.model());
  }
}
