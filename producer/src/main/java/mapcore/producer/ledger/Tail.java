package mapcore.producer.ledger;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import mapcore.common.message.ToConsumer;
import mapcore.producer.run.Notices;

/**
 * Keeps slow cores from holding up the end: they leave the last points to others, and idle cores
 * repeat what is overdue.
 */
final class Tail {
  /**
   * A point is overdue after this many times the mean, plus the time that its result may be under
   * way.
   */
  private static final double OVERDUE_FACTOR = 2;

  private static final long REPORT_DELAY_MILLIS = 100;

  /** Beside its first attempt. */
  private static final int MAX_COPIES = 2;

  /** A core is slow if its points take this many times the mean. */
  private static final double SLOW_FACTOR = 1.25;

  private final Terms terms;
  private final Roster roster;
  private final Assignments assignments;
  private final Pace pace;
  private final Consumer<Instruction> out;
  private boolean hasCopied;

  Tail(Terms terms, Roster roster, Assignments assignments, Pace pace, Consumer<Instruction> out) {
    this.terms = terms;
    this.roster = roster;
    this.assignments = assignments;
    this.pace = pace;
    this.out = out;
  }

  /**
   * Tells a slow core to skip a turn if its next point would end after all the others. A wrong
   * guess costs that core one point's time.
   */
  void restSlowCores(long unsent, long now) {
    // While the end is more than two of the longest points away, no core need be looked at.
    if (!pace.isKnown()
        || terms.definition().perPatch()
        || unsent * pace.meanMicros() > 2 * pace.longestMicros() * roster.serving()) {
      return;
    }
    long waiting =
        unsent
            + assignments.queued().stream()
                .filter(queued -> !queued.copy)
                .mapToLong(queued -> queued.points.size())
                .sum();
    double mean = Math.max(pace.meanMicros(), busyCoresMicros());
    double othersEnd = now * 1000.0 + (waiting / (double) Math.max(1, roster.serving()) + 1) * mean;
    for (Assignment assignment : assignments.claimed()) {
      Member.Core core = assignment.core;
      if (waiting > 0
          && core != null
          && !assignment.rests
          && assignment.end - assignment.next == 1) {
        double own = pace.leastMicros(core);
        if (own > SLOW_FACTOR * mean && assignment.cursorMicros + 2 * own > othersEnd) {
          assignment.rests = true;
          out.accept(
              new Instruction.Send(
                  core.member.id, new ToConsumer.Rest(assignment.id, (long) own / 1000)));
        }
      }
    }
  }

  /** The mean of the cores that work now. The measured one lags when fast cores have left. */
  private double busyCoresMicros() {
    double pointsPerMicro = 0;
    for (Assignment assignment : assignments.claimed()) {
      double own = pace.leastMicros(requireNonNull(assignment.core));
      pointsPerMicro += 1 / (own > 0 ? own : pace.meanMicros());
    }
    return assignments.claimed().size() / pointsPerMicro;
  }

  /**
   * Gives idle cores copies of the most overdue points, and stops copies when first attempts need
   * their cores.
   */
  void duplicate(long unsent, boolean complete, long now) {
    if (!terms.policy().duplicate() || !pace.isKnown()) {
      return;
    }
    long firstAttempts =
        unsent + assignments.queued().stream().filter(assignment -> !assignment.copy).count();
    if (firstAttempts > 0 || !complete) {
      if (hasCopied && firstAttempts > roster.idle().size()) {
        assignments.claimed().stream()
            .filter(
                assignment ->
                    assignment.copy
                        && assignment.open().stream().allMatch(point -> point.holders > 1))
            .filter(
                assignment ->
                    assignment.rivals.stream()
                        .anyMatch(rival -> !rival.copy && assignments.find(rival.id) != null))
            .limit(firstAttempts - roster.idle().size())
            .forEach(assignment -> assignments.stop(assignment, now));
      }
      return;
    }
    int free = roster.idle().size() - assignments.queued().size();
    if (free <= 0) {
      return;
    }
    List<Assignment> overdue =
        assignments.claimed().stream()
            .filter(assignment -> isOverdue(assignment, now))
            .sorted(Comparator.comparingLong(assignment -> assignment.heardMillis))
            .toList();
    for (Assignment assignment : overdue) {
      if (free > 0 && copy(assignment, now)) {
        free--;
      }
    }
  }

  private boolean isOverdue(Assignment assignment, long now) {
    double expectedMillis =
        pace.meanMicros() / 1000 * (terms.definition().perPatch() ? assignment.points.size() : 1);
    return assignment.core != null
        && now - assignment.heardMillis > OVERDUE_FACTOR * expectedMillis + REPORT_DELAY_MILLIS;
  }

  private boolean copy(Assignment original, long now) {
    List<OpenPoint> points = original.open();
    if (original.suspect
        || original.stopped
        || points.isEmpty()
        || points.stream().anyMatch(point -> point.copies >= MAX_COPIES || point.isSuspect())
        || original.rivals.stream()
            .anyMatch(rival -> assignments.find(rival.id) != null && !isOverdue(rival, now))) {
      return false;
    }
    if (!hasCopied) {
      hasCopied = true;
      out.accept(
          new Instruction.Tell(
              Notices.Level.INFO,
              "point "
                  + points.get(0).position
                  + " is overdue, so an idle core repeats it; use --duplicate off if points must not run twice"));
    }
    points.forEach(point -> point.copies++);
    if (original.rivals.isEmpty()) {
      original.rivals = new ArrayList<>(List.of(original));
    }
    Assignment copy = assignments.publish(points, List.of(), true, now);
    copy.rivals = original.rivals;
    copy.rivals.add(copy);
    return true;
  }
}
