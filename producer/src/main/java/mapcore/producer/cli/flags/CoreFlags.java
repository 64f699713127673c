package mapcore.producer.cli.flags;

import java.util.ArrayList;
import java.util.List;
import mapcore.common.Limits;
import mapcore.producer.broker.BrokerChoice;
import mapcore.producer.broker.GivenBroker;
import mapcore.producer.job.CoreChoice;
import mapcore.producer.run.Bounds;
import mapcore.producer.ssh.HostCores;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that say which cores a call uses. */
public final class CoreFlags {
  @Option(
      names = {"-j", "--jobs"},
      paramLabel = "N",
      description =
          "Cores on this machine (default: its CPUs, or none when hosts or a fleet are named).")
  private @Nullable Integer local;

  @Option(
      names = {"-S", "--sshlogin"},
      paramLabel = "[N/][USER@]HOST[:PORT]",
      split = ",",
      hideParamSyntax = true,
      description = "N cores over SSH (default: the host's CPUs). Repeat it for more hosts.")
  private List<String> hosts = new ArrayList<>();

  @Option(
      names = "--cores",
      paramLabel = "N",
      description = "Up to N free cores from the hosts in .submitrc.")
  private @Nullable Integer free;

  @Mixin private FleetFlags fleet;
  @Mixin private LaunchFlags launch;
  @Mixin private SearchFlags search;

  CoreChoice choice() {
    hosts.forEach(HostCores::parse);
    boolean elsewhere = !hosts.isEmpty() || free != null || fleet.givenFleet() != null;
    Bounds.within("-j", local, elsewhere ? 0 : 1, Limits.CORES_PER_CONSUMER, 0);
    GivenBroker given = fleet.broker();
    return new CoreChoice(
        local,
        hosts,
        free,
        fleet.givenFleet(),
        given == null ? null : given.choice(),
        launch.options(),
        search.search());
  }

  /** The broker of a choice that may be a stored one, with the password as it is given now. */
  public @Nullable GivenBroker brokerOf(CoreChoice choice) {
    GivenBroker given = fleet.broker();
    BrokerChoice stored = choice.broker();
    return given != null || stored == null ? given : new GivenBroker(stored, stored.resolve(null));
  }
}
