package mapcore.producer.ledger;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The open points that no patch holds, in the order in which they should go out. */
final class Backlog {
  /**
   * A host that fails everything at once must not turn the whole list into retries held in memory.
   */
  private static final int MAX_GROUPED_POINTS = 10_000;

  /**
   * Points that must travel as they are: half of a failed patch, or retries that avoid some hosts.
   */
  record Group(List<OpenPoint> points, List<String> avoid) {}

  private static final Comparator<OpenPoint> BY_POSITION =
      Comparator.comparingLong(point -> point.position);

  private final Deque<OpenPoint> fresh = new ArrayDeque<>();
  private final Queue<OpenPoint> returned = new PriorityQueue<>(BY_POSITION);
  private final Deque<Group> groups = new ArrayDeque<>();
  private final Queue<OpenPoint> suspects = new PriorityQueue<>(BY_POSITION);
  private int groupedPoints;
  private long bytes;

  void addFresh(OpenPoint point) {
    fresh.add(point);
    bytes += point.value.length;
  }

  /** Takes back a point that was out. */
  void addAgain(OpenPoint point) {
    if (point.isSuspect()) {
      suspects.add(point);
    } else {
      returned.add(point);
      bytes += point.value.length;
    }
  }

  /** Adds a group, or joins it to the last one while that stays within {@code maxSize}. */
  void addGroup(List<OpenPoint> points, List<String> avoid, int maxSize) {
    Group last = groups.peekLast();
    if (last != null
        && last.avoid().equals(avoid)
        && last.points().size() + points.size() <= maxSize) {
      last.points().addAll(points);
    } else {
      groups.add(new Group(new ArrayList<>(points), avoid));
    }
    groupedPoints += points.size();
  }

  /** The first group that can go now. */
  @Nullable Group takeGroup(Predicate<List<String>> canGo) {
    Set<List<String>> held = new HashSet<>();
    for (Iterator<Group> all = groups.iterator(); all.hasNext(); ) {
      Group group = all.next();
      if (!held.contains(group.avoid()) && canGo.test(group.avoid())) {
        all.remove();
        groupedPoints -= group.points().size();
        return group;
      }
      held.add(group.avoid());
    }
    return null;
  }

  /** Up to {@code count} points, lowest positions first; at least one if any may go. */
  List<OpenPoint> take(int count, long maxBytes) {
    List<OpenPoint> points = new ArrayList<>();
    long taken = 0;
    while (points.size() < count && taken < maxBytes && groupedPoints < MAX_GROUPED_POINTS) {
      OpenPoint point = returned.isEmpty() ? fresh.poll() : returned.poll();
      if (point == null) {
        break;
      }
      points.add(point);
      taken += point.value.length;
    }
    bytes -= taken;
    return points;
  }

  Stream<OpenPoint> all() {
    return Stream.concat(
        Stream.of(fresh, returned, suspects).flatMap(Collection::stream),
        groups.stream().flatMap(group -> group.points().stream()));
  }

  Queue<OpenPoint> suspects() {
    return suspects;
  }

  /** The points that wait, other than suspects. */
  int size() {
    return fresh.size() + returned.size() + groupedPoints;
  }

  long bytes() {
    return bytes;
  }
}
