package mapcore.producer.ledger;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import mapcore.producer.run.Notices;

/**
 * Decides what goes into the work queue next: new patches as late as possible, then suspects, then
 * copies.
 */
final class Dispatcher {
  /** A patch of this size, with its positions, fits in one message. */
  private static final long PATCH_BYTES = 128 << 10;

  /** Bounds even a patch whose size the user fixed. */
  private static final long LARGEST_PATCH_BYTES = 64 << 20;

  /** No more points are asked for while this much waits. */
  private static final long BACKLOG_BYTES = 32 << 20;

  /**
   * A point is overdue after this many times the mean, plus the time that its result may be under
   * way.
   */
  private static final double OVERDUE_FACTOR = 2;

  private static final long REPORT_DELAY_MILLIS = 100;

  /** Beside its first attempt. */
  private static final int MAX_COPIES = 2;

  private final Terms terms;
  private final Roster roster;
  private final Backlog backlog;
  private final Assignments assignments;
  private final Pace pace;
  private final Consumer<Instruction> out;
  private long unfed;
  private boolean complete;
  private boolean hasCopied;

  Dispatcher(
      Terms terms,
      Roster roster,
      Backlog backlog,
      Assignments assignments,
      Pace pace,
      Consumer<Instruction> out) {
    this.terms = terms;
    this.roster = roster;
    this.backlog = backlog;
    this.assignments = assignments;
    this.pace = pace;
    this.out = out;
  }

  void fed(long remaining, boolean isComplete) {
    unfed = remaining;
    complete = isComplete;
  }

  boolean hasAllPoints() {
    return complete && unfed == 0;
  }

  /** How many more points it could use now. */
  int wanted() {
    long enough = (long) nextSize() * (window() + 1);
    return backlog.bytes() > BACKLOG_BYTES
        ? 0
        : (int) Math.max(0, Math.min(Integer.MAX_VALUE, enough - backlog.size()));
  }

  /** Whether another core would find work. */
  boolean isHungry() {
    return backlog.size() > 0
        || unfed > 0
        || !assignments.queued().isEmpty()
        || (!backlog.suspects().isEmpty() && assignments.count() == 0);
  }

  /**
   * Keeps each core's next patch queued, and an idle core's present one, so that none waits for the
   * master.
   */
  void fill(long now) {
    while (assignments.queued().size() < window()) {
      Backlog.Group group = backlog.takeGroup(this::canPlace);
      if (group != null) {
        assignments.publish(
            group.points(),
            roster.hasHostOutside(group.avoid()) ? group.avoid() : List.of(),
            false,
            now);
        continue;
      }
      int size = nextSize();
      if (backlog.size() < size && unfed > 0 && backlog.bytes() <= BACKLOG_BYTES) {
        return;
      }
      boolean whole = terms.policy().fixedPatches() || terms.definition().perPatch();
      List<OpenPoint> points = backlog.take(size, whole ? LARGEST_PATCH_BYTES : PATCH_BYTES);
      if (points.isEmpty()) {
        releaseSuspects(now);
        return;
      }
      assignments.publish(points, List.of(), false, now);
    }
  }

  private int window() {
    return roster.serving() + roster.idle().size();
  }

  private int nextSize() {
    return pace.size(backlog.size() + unfed, roster.coresInSight());
  }

  /**
   * A patch that avoids hosts would bounce between their idle cores, so it waits for an idle core
   * elsewhere. The broker serves idle cores in turn, so one such patch gets there, but two could
   * swap places for ever.
   */
  private boolean canPlace(List<String> avoid) {
    if (avoid.isEmpty() || !roster.hasHostOutside(avoid) || roster.idle().isEmpty()) {
      return true;
    }
    return roster.idle().stream().anyMatch(core -> !avoid.contains(core.member.host))
        && assignments.queued().stream().allMatch(queued -> queued.avoid.isEmpty());
  }

  /**
   * Points that may kill their consumer wait until all others are done. Then they go one a patch,
   * at most half as many at once as were lost together, so that the one at fault ends up alone.
   */
  private void releaseSuspects(long now) {
    if (backlog.suspects().isEmpty() || backlog.size() > 0 || unfed > 0) {
      return;
    }
    int company = Integer.MAX_VALUE;
    for (Collection<Assignment> some : List.of(assignments.queued(), assignments.claimed())) {
      for (Assignment assignment : some) {
        if (!assignment.suspect) {
          return;
        }
        company = Math.min(company, assignment.points.get(0).company);
      }
    }
    for (OpenPoint next = backlog.suspects().peek();
        next != null;
        next = backlog.suspects().peek()) {
      company = Math.min(company, next.company);
      if (assignments.count() >= Math.max(1, company / 2)) {
        return;
      }
      assignments.publish(List.of(backlog.suspects().remove()), List.of(), false, now);
    }
  }

  /**
   * Gives idle cores copies of the most overdue points, and stops copies when first attempts need
   * their cores.
   */
  void duplicate(long now) {
    if (!terms.policy().duplicate() || !pace.isKnown()) {
      return;
    }
    long firstAttempts =
        backlog.size()
            + unfed
            + assignments.queued().stream().filter(assignment -> !assignment.copy).count();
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
