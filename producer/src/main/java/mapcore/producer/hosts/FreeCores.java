package mapcore.producer.hosts;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mapcore.common.Fault;
import mapcore.common.value.Excerpt;
import mapcore.producer.ssh.CommandOutput;
import mapcore.producer.ssh.Host;
import mapcore.producer.ssh.Logins;
import org.jspecify.annotations.Nullable;

/** Finds the cores that nobody is using, and picks some of them. */
public final class FreeCores {
  /** uptime is alike on Linux and macOS; small containers lack it. */
  private static final String LOAD_SCRIPT =
      "LC_ALL=C uptime 2>/dev/null || { read -r load rest </proc/loadavg && echo \"load average: $load\"; }";

  private static final Pattern LOAD = Pattern.compile("load averages?: *(\\d+(\\.\\d+)?)");

  /** For the user's own commands, which may ask a licence server or many hosts. */
  private static final Duration COMMAND = Duration.ofSeconds(60);

  /** A host of the list that is up. Its load is null if unknown, and then counts as zero. */
  public record Found(Host host, int cores, @Nullable Double load) {
    /** The cores less the load, rounded to the nearest. */
    public int free() {
      return (int) Math.max(0, cores - Math.round(load == null ? 0 : load));
    }
  }

  /** Cores to add on one host, of which {@code onSubSeats} take a sub-seat. */
  public record Share(Host host, int cores, int onSubSeats) {}

  private final Survey survey;
  private final Consumer<String> notices;

  /** The connections that it opens stay in {@code logins}, for the launches that follow. */
  public FreeCores(Logins logins, Consumer<String> notices) {
    this(new Survey(logins, notices, "ruptime"), notices);
  }

  FreeCores(Survey survey, Consumer<String> notices) {
    this.survey = survey;
    this.notices = notices;
  }

  /**
   * The hosts of a list that are up, in its order.
   *
   * @param file null for the first .submitrc in the usual places
   * @param ruptimeHost where to run ruptime; null for this machine
   */
  public List<Found> find(@Nullable Path file, @Nullable Host ruptimeHost) {
    List<Offer> listed = Submitrc.read(file != null ? file : Submitrc.find());
    List<Host> hosts = listed.stream().map(Offer::host).toList();
    Ruptime table = survey.ruptime(ruptimeHost);
    boolean useful =
        ruptimeHost != null || hosts.stream().anyMatch(host -> !table.rowsOf(host).isEmpty());
    List<Host> asked =
        hosts.stream().filter(host -> !useful || table.isAmbiguous(host, hosts)).toList();
    Map<Host, CommandOutput> answers = survey.ask(asked, LOAD_SCRIPT);
    List<Found> found = new ArrayList<>();
    for (Offer offer : listed) {
      CommandOutput answer = answers.get(offer.host());
      if (answer != null) {
        Matcher load = LOAD.matcher(answer.out());
        found.add(
            load.find()
                ? new Found(offer.host(), offer.cores(), Double.valueOf(load.group(1)))
                : unknown(offer, answer.ending()));
      } else if (!asked.contains(offer.host())) {
        List<Ruptime.Row> rows = table.rowsOf(offer.host());
        if (rows.isEmpty()) {
          found.add(unknown(offer, "ruptime does not list it"));
        } else if (rows.get(0).up()) {
          found.add(new Found(offer.host(), offer.cores(), rows.get(0).load()));
        } else {
          notices.accept("skipped " + offer.host() + ": ruptime says that it is down");
        }
      }
    }
    return found;
  }

  private Found unknown(Offer offer, String why) {
    notices.accept(offer.host() + ": load unknown (" + why + "); counting it as zero");
    return new Found(offer.host(), offer.cores(), null);
  }

  /**
   * Picks cores as {@code cores add N [M]} does, from the top of the list. Without a source of
   * seats, each free core counts as one. If it finds none, the result is empty and a notice says
   * why.
   *
   * @param n above 0, the most to take; else how many seats to leave free
   * @param m the same for sub-seats, in which case {@code n} counts seats alone
   * @param alreadyHeld the caller's cores, which show in no load while they are idle
   */
  public List<Share> take(
      int n, @Nullable Integer m, CoreSearch search, Map<Host, Integer> alreadyHeld) {
    if (m != null && m <= 0 && search.seats() == null) {
      throw Fault.badInput(
          "M = "
              + m
              + " leaves sub-seats free, but their number is unknown; pass --seats CMD, or leave M out");
    }
    List<Host> free = new ArrayList<>();
    for (Offer offer : offers(search.findcores())) {
      free.addAll(
          Collections.nCopies(
              Math.max(0, offer.cores() - alreadyHeld.getOrDefault(offer.host(), 0)),
              offer.host()));
    }
    Seats seats =
        search.seats() == null ? new Seats(free.size(), free.size()) : seats(search.seats());
    int factor =
        requireNonNullElse(
            search.sublicenseFactor(), search.seats() == null ? 0 : Seats.USUAL_FACTOR);
    List<Seats.Kind> kinds = seats.take(n, m, factor, free.size());
    if (kinds.isEmpty() || kinds.size() < n) {
      notices.accept(
          "taking "
              + kinds.size()
              + " of "
              + free.size()
              + " free core(s)"
              + (search.seats() == null
                  ? ""
                  : ", with "
                      + seats.main()
                      + " seat(s) and "
                      + seats.sub()
                      + " sub-seat(s) free"));
    }
    Map<Host, Share> shares = new LinkedHashMap<>();
    for (int i = 0; i < kinds.size(); i++) {
      shares.merge(
          free.get(i),
          new Share(free.get(i), 1, kinds.get(i) == Seats.Kind.SUB ? 1 : 0),
          (a, b) -> new Share(a.host, a.cores + b.cores, a.onSubSeats + b.onSubSeats));
    }
    return List.copyOf(shares.values());
  }

  private List<Offer> offers(@Nullable String command) {
    return command == null
        ? find(null, null).stream().map(found -> new Offer(found.host, found.free())).toList()
        : Submitrc.parse(
            "the output of --findcores", stdout("--findcores", command).lines().toList());
  }

  private Seats seats(String command) {
    String counts = stdout("--seats", command);
    return Seats.parse(counts)
        .orElseThrow(
            () ->
                Fault.badInput(
                    "--seats printed "
                        + Excerpt.of(counts.strip())
                        + "; it must print the free seats and, if any, the free sub-seats, as in `3 12`"));
  }

  private String stdout(String option, String command) {
    try {
      CommandOutput output = CommandOutput.of(List.of("/bin/sh", "-c", command), COMMAND);
      if (output.exit() != 0) {
        throw Fault.unavailable(
            option + " failed (" + output.ending() + "); check that `" + command + "` works in sh");
      }
      output.err().lines().forEach(notices);
      return output.out();
    } catch (IOException e) {
      throw Fault.unavailable(option, e);
    }
  }
}
