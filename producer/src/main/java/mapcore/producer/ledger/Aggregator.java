package mapcore.producer.ledger;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mapcore.common.message.Failure;
import mapcore.common.message.Result;
import mapcore.producer.run.Discarded;
import mapcore.producer.run.Origin;
import mapcore.producer.run.Outcome;
import mapcore.producer.run.Point;
import mapcore.producer.run.Policy;

/**
 * Turns attempts into outcomes, exactly one a position. The first success wins and later results
 * are dropped; a failure becomes the outcome only when the point has no try left.
 */
final class Aggregator {
  /** A point fails after its consumer died this often while nothing else ran in the whole call. */
  private static final int FATAL_LOSSES_ALONE = 2;

  private final Policy policy;
  private final Roster roster;
  private final Backlog backlog;
  private final Consumer<Instruction> out;
  private final HostDoubts doubts = new HostDoubts();
  private final Map<String, Failure> lastFailures = new HashMap<>();
  private final List<String> condemned = new ArrayList<>();
  private final List<Point> standIns = new ArrayList<>();
  private List<Outcome> outcomes = new ArrayList<>();
  private long open;

  Aggregator(Policy policy, Roster roster, Backlog backlog, Consumer<Instruction> out) {
    this.policy = policy;
    this.roster = roster;
    this.backlog = backlog;
    this.out = out;
  }

  void open(Point point) {
    if (point.isStandIn()) {
      standIns.add(point);
    } else {
      backlog.addFresh(new OpenPoint(point));
    }
    open++;
  }

  /** Fails the points that are too large to travel. */
  void failStandIns(String function, long nowMicros) {
    for (Point point : standIns) {
      Failure failure = Failure.of(Failure.Cause.ERROR, point.excess());
      close(
          new OpenPoint(point),
          Result.failed(point.position(), 0, failure, null),
          Origin.ofMaster(function),
          nowMicros);
    }
    standIns.clear();
  }

  /** How many points have been fed and have no outcome. */
  long openPoints() {
    return open;
  }

  boolean isSetAside(String host) {
    return doubts.isSetAside(host);
  }

  /**
   * Takes the result of a point that its assignment held.
   *
   * @param groupSize how many retries may travel together
   */
  void attempted(OpenPoint point, Result result, Origin origin, long startedMicros, int groupSize) {
    point.holders--;
    if (point.done) {
      discard(point, origin, Discarded.Reason.DUPLICATE, startedMicros, result.micros());
      return;
    }
    point.attempts++;
    Failure failure = result.failure();
    if (failure == null) {
      doubts.succeededOn(origin.host());
    } else if (point.holders > 0 || retry(point, failure, origin.host(), groupSize)) {
      discard(point, origin, Discarded.Reason.RETRIED, startedMicros, result.micros());
      return;
    }
    close(point, result, origin, startedMicros);
  }

  /** Puts a failed point back if it has a try left, on another host where there is one. */
  private boolean retry(OpenPoint point, Failure failure, String host, int groupSize) {
    lastFailures.put(host, failure);
    point.failedOn = with(point.failedOn, List.of(host));
    List<String> avoid = point.failedOn;
    if (doubts.failedOn(host, point) && roster.hasHostOutside(avoid)) {
      point.doubted = with(point.doubted, List.of(host));
      List<String> allFailing = with(avoid, doubts.failing());
      avoid = roster.hasHostOutside(allFailing) ? allFailing : avoid;
    } else if (failure.cause() == Failure.Cause.CRASH && !point.crashedOnce) {
      point.crashedOnce = true;
    } else if (point.failures++ >= policy.retries()) {
      return false;
    }
    if (point.isSuspect()) {
      backlog.addAgain(point);
    } else {
      backlog.addGroup(
          List.of(point), roster.hasHostOutside(avoid) ? avoid : List.of(host), groupSize);
    }
    return true;
  }

  /** Takes back a point that its assignment held and did not evaluate. */
  void released(OpenPoint point) {
    if (--point.holders == 0 && !point.done) {
      backlog.addAgain(point);
    }
  }

  /** Takes back points that must stay together. */
  void released(List<OpenPoint> points, List<String> avoid) {
    List<OpenPoint> orphans =
        points.stream().filter(point -> --point.holders == 0 && !point.done).toList();
    if (!orphans.isEmpty()) {
      backlog.addGroup(orphans, avoid, 0);
    }
  }

  /**
   * Takes back a point whose consumer died.
   *
   * @param company how many patches were lost with that consumer
   * @param alone whether the point was all that the call had out
   */
  void lost(OpenPoint point, int company, boolean alone, Origin origin, long nowMicros) {
    if (alone && point.isSuspect() && ++point.lossesAlone >= FATAL_LOSSES_ALONE) {
      point.holders--;
      Failure failure =
          Failure.of(
              Failure.Cause.LOST,
              "its consumer died "
                  + (point.losses + 1)
                  + " times, at the end with no other point running");
      close(point, Result.failed(point.position, 0, failure, null), origin, nowMicros);
      return;
    }
    point.losses++;
    point.company = company;
    released(point);
  }

  void discard(
      OpenPoint point, Origin origin, Discarded.Reason reason, long startedMicros, long micros) {
    out.accept(
        new Instruction.Discard(
            new Discarded(point.position, origin, reason, startedMicros, Math.max(0, micros))));
  }

  private void close(OpenPoint point, Result result, Origin origin, long startedMicros) {
    point.done = true;
    open--;
    outcomes.add(new Outcome(point.value, result, origin, point.attempts, startedMicros));
    if (!point.doubted.isEmpty()) {
      condemned.addAll(doubts.ended(point, result.failure() == null));
    }
  }

  /** The hosts that have just been set aside, each with its last failure. */
  Map<String, Failure> takeCondemned() {
    if (condemned.isEmpty()) {
      return Map.of();
    }
    Map<String, Failure> hosts =
        condemned.stream()
            .collect(
                Collectors.toMap(host -> host, host -> requireNonNull(lastFailures.get(host))));
    condemned.clear();
    return hosts;
  }

  /** Hands on the outcomes since last time. */
  void flush() {
    if (!outcomes.isEmpty()) {
      out.accept(new Instruction.Store(outcomes));
      outcomes = new ArrayList<>();
    }
  }

  private static List<String> with(List<String> hosts, List<String> more) {
    return Stream.concat(hosts.stream(), more.stream()).distinct().sorted().toList();
  }
}
