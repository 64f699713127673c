package mapcore.producer.cli.cores;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import mapcore.common.Fault;
import mapcore.common.pipe.Setup;
import mapcore.producer.cli.flags.FleetFlags;
import mapcore.producer.cli.flags.KernelInitFlags;
import mapcore.producer.cli.flags.LaunchFlags;
import mapcore.producer.cli.flags.MessageFlags;
import mapcore.producer.cli.flags.SearchFlags;
import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.fleet.CoreInfo;
import mapcore.producer.fleet.CorePattern;
import mapcore.producer.fleet.Fleet;
import mapcore.producer.fleet.NamedFleet;
import mapcore.producer.hosts.FreeCores;
import mapcore.producer.launch.LaunchRequest;
import mapcore.producer.run.ExitCode;
import mapcore.producer.ssh.Host;
import mapcore.producer.ssh.HostCores;
import mapcore.producer.ssh.Logins;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code mapcore cores}. */
@Command(
    name = "cores",
    description = "Add, list and remove the cores of a fleet.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {CoresCommand.Add.class, CoresCommand.ListCores.class, CoresCommand.Remove.class},
    footer = {
      "%nExample:",
      "  mapcore cores add 10 && mapcore run --python scan.py:xsec --range 1:1000"
    })
public final class CoresCommand {
  /** {@code mapcore cores add}. */
  @Command(
      name = "add",
      customSynopsis = {
        "mapcore cores add [OPTION...] [N/]HOST...",
        "       mapcore cores add [OPTION...] N [M]"
      },
      description = {
        "Add cores to a fleet, and start it if need be.",
        "",
        "A host gets one core unless N/ says more; N/: is this machine. A number takes up to N free cores from the hosts in .submitrc. N <= 0 takes as many as there are seats, leaving |N| free; M does the same for sub-seats."
      },
      footer = {
        "%nExamples:",
        "  mapcore cores add 4/pc380 batman@pc381 2/:",
        "  mapcore cores add 10",
        "  mapcore cores add --seats ./free-seats -2"
      })
  static final class Add implements Callable<Integer> {
    @Parameters(arity = "1..*", paramLabel = "HOST", hidden = true)
    private List<String> words = new ArrayList<>();

    @Mixin private KernelInitFlags kernels;

    @Option(
        names = "--direct",
        description = "Connect straight to --broker, and outlive the launch.")
    private boolean direct;

    @Mixin private FleetFlags fleet;
    @Mixin private LaunchFlags launch;
    @Mixin private SearchFlags search;

    @Option(names = "--json", description = "Print the new cores as a JSON array.")
    private boolean json;

    @Mixin private MessageFlags messages;

    @Override
    public Integer call() {
      Terminal terminal = messages.terminal();
      NamedFleet named = fleet.named(terminal);
      List<LaunchRequest> requests =
          words.stream().anyMatch(Add::isNumber)
              ? freeCores(named, terminal)
              : words.stream()
                  .map(HostCores::parse)
                  .map(where -> request(new HostCores(Math.max(1, where.cores()), where.host()), 0))
                  .toList();
      Fleet.Added added =
          requests.isEmpty()
              ? new Fleet.Added(
                  List.of(),
                  List.of("no core is free; mapcore findcores --json shows each host's load"))
              : named.add(requests);
      if (json) {
        terminal.answer(CoreListing.json(added.cores()));
      }
      return CoreListing.conclude(added, terminal);
    }

    private static boolean isNumber(String word) {
      return word.matches("-?\\d{1,9}");
    }

    private List<LaunchRequest> freeCores(NamedFleet named, Terminal terminal) {
      if (words.size() > 2 || !words.stream().allMatch(Add::isNumber)) {
        throw Fault.badInput("give either hosts or numbers; for N cores on one host write N/HOST");
      }
      Map<Host, Integer> held = CoreInfo.unseenInLoad(named.status().members());
      try (Logins logins = new Logins(launch.options(), terminal::info)) {
        return new FreeCores(logins, terminal::info)
                .take(
                    Integer.parseInt(words.get(0)),
                    words.size() == 2 ? Integer.valueOf(words.get(1)) : null,
                    search.search(),
                    held)
                .stream()
                .map(
                    share ->
                        request(new HostCores(share.cores(), share.host()), share.onSubSeats()))
                .toList();
      }
    }

    private LaunchRequest request(HostCores where, int subSeats) {
      return new LaunchRequest(
          where,
          kernels.subSeats(subSeats),
          kernels.byLanguage(),
          direct ? Setup.Link.DETACHED : Setup.Link.PIPE,
          launch.options());
    }
  }

  /** {@code mapcore cores list}. */
  @Command(
      name = "list",
      description = "List a fleet's cores as HOST[ID], with their states.",
      footer = {"%nExamples:", "  mapcore cores list", "  mapcore cores list 'pc38*' --json"})
  static final class ListCores implements Callable<Integer> {
    @Parameters(
        arity = "0..1",
        paramLabel = "PATTERN",
        description = "HOST or HOST[ID], with * and ?.")
    private String pattern = "*";

    @Mixin private FleetFlags fleet;

    @Option(names = "--json", description = "Print a JSON array.")
    private boolean json;

    @Mixin private MessageFlags messages;

    @Override
    public Integer call() {
      Terminal terminal = messages.terminal();
      NamedFleet.Status status = fleet.named(terminal).status();
      if (status.advice() != null) {
        terminal.warn(status.advice());
      }
      List<CoreInfo> cores =
          status.members().stream().filter(CorePattern.parse(pattern)::matches).toList();
      if (json || !cores.isEmpty()) {
        terminal.answer(json ? CoreListing.json(cores) : CoreListing.table(cores));
      } else {
        terminal.info(
            "fleet "
                + fleet.fleetName()
                + (status.running() ? " has no such core" : " is not running"));
      }
      return ExitCode.OK;
    }
  }

  /** {@code mapcore cores remove}. */
  @Command(
      name = "remove",
      description = "Remove cores from a fleet. Their points go to other cores.",
      footer = {
        "%nExamples:",
        "  mapcore cores remove pc380",
        "  mapcore cores remove --drain 'pc38*[1?]'"
      })
  static final class Remove implements Callable<Integer> {
    @Parameters(
        arity = "1..*",
        paramLabel = "PATTERN",
        description = "HOST or HOST[ID], with * and ?.")
    private List<String> patterns = new ArrayList<>();

    @Option(names = "--drain", description = "Let running points end first.")
    private boolean drain;

    @Mixin private FleetFlags fleet;

    @Option(names = "--json", description = "Print the removed cores as a JSON array.")
    private boolean json;

    @Mixin private MessageFlags messages;

    @Override
    public Integer call() {
      Terminal terminal = messages.terminal();
      NamedFleet named = fleet.named(terminal);
      List<CoreInfo> removed =
          patterns.stream()
              .flatMap(pattern -> named.remove(CorePattern.parse(pattern), drain).stream())
              .toList();
      if (removed.isEmpty()) {
        terminal.warn(
            "no core of fleet " + fleet.fleetName() + " matches; mapcore cores list shows them");
      }
      CoreListing.tell(drain ? "draining" : "removed", removed, terminal);
      if (json) {
        terminal.answer(CoreListing.json(removed));
      }
      return ExitCode.OK;
    }
  }
}
