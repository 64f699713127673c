package mapcore.producer.cli.runs;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.stream.Stream;
import mapcore.common.value.Units;
import mapcore.producer.cli.terminal.JsonObject;
import mapcore.producer.cli.terminal.ProgressLine;
import mapcore.producer.cli.terminal.Table;
import mapcore.producer.cli.terminal.Window;
import mapcore.producer.output.FailureText;
import mapcore.producer.run.Activity;
import mapcore.producer.run.Rate;
import mapcore.producer.store.RunStatus;
import mapcore.producer.store.RunStore;
import org.jspecify.annotations.Nullable;

/**
 * What a running call does, as {@code status} shows it: its hosts and its longest-running points.
 */
record ActivityListing(Activity activity, RunStore store) {
  private static final int POINT_CHARS = 50;
  private static final MathContext RATE_DIGITS = new MathContext(6);
  private static final Activity.HostRate NOTHING = new Activity.HostRate(0, 0, 0);

  String progress(RunStatus status, @Nullable Window window) {
    ProgressLine line =
        new ProgressLine(
            status.ok() + status.failed(),
            status.failed(),
            status.points(),
            status.inputComplete(),
            activity.coreCount(),
            activity.cores().keySet().stream().mapToDouble(host -> rate(host).perSecond()).sum());
    return window == null ? line.plain() : line.fitted(window);
  }

  /** The tables, with at most {@code most} hosts, each after an empty line. */
  String tables(int most) {
    List<String> hosts = hosts();
    Table rates =
        new Table().alignRight(1, 2, 3, 4).row("HOST", "CORES", "POINTS", "FAILED", "RATE");
    hosts.stream()
        .limit(most)
        .forEach(
            host ->
                rates.row(
                    host,
                    cores(host),
                    Units.grouped(rate(host).points()),
                    Units.grouped(rate(host).failed()),
                    cores(host) == 0 ? "-" : Rate.text(rate(host).perSecond())));
    Table points = new Table().alignRight(0, 1).row("RUNNING FOR", "POSITION", "CORE", "POINT");
    activity
        .longestRunning()
        .forEach(
            running ->
                points.row(
                    Units.duration(running.millis()),
                    running.position(),
                    running.host() + "[" + running.core() + "]",
                    point(running.position())));
    return (hosts.isEmpty() ? "" : "\n\n" + rates)
        + (hosts.size() > most ? "\nand " + Units.count(hosts.size() - most, "more host") : "")
        + (activity.longestRunning().isEmpty() ? "" : "\n\n" + points);
  }

  /** Adds {@code hosts} and {@code running} to the object of a run. */
  JsonObject addTo(JsonObject run) {
    return run.with("hosts", hosts(), this::json)
        .with("running", activity.longestRunning(), ActivityListing::json);
  }

  private JsonObject json(String host) {
    return new JsonObject()
        .with("host", host)
        .with("cores", cores(host))
        .with("points", rate(host).points())
        .with("failed", rate(host).failed())
        .with("rate", BigDecimal.valueOf(rate(host).perSecond()).round(RATE_DIGITS));
  }

  private static JsonObject json(Activity.Running running) {
    return new JsonObject()
        .with("position", running.position())
        .with("host", running.host())
        .with("core", running.core())
        .with("seconds", BigDecimal.valueOf(running.millis(), 3));
  }

  private List<String> hosts() {
    return Stream.concat(activity.cores().keySet().stream(), activity.rates().keySet().stream())
        .distinct()
        .sorted()
        .toList();
  }

  private int cores(String host) {
    return activity.cores().getOrDefault(host, 0);
  }

  private Activity.HostRate rate(String host) {
    return activity.rates().getOrDefault(host, NOTHING);
  }

  private String point(long position) {
    return store.points().read(position, position, 1).stream()
        .findFirst()
        .map(point -> FailureText.excerpt(point.value(), POINT_CHARS))
        .orElse("");
  }
}
