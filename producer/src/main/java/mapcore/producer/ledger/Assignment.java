package mapcore.producer.ledger;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A patch from the time it is published until its core has finished with it. It is queued, then
 * claimed; its points from {@link #next} to {@link #end} are still out.
 */
final class Assignment {
  final long id;
  final List<OpenPoint> points;
  final long publishedMillis;
  final boolean copy;
  final boolean suspect;

  /** The assignments that share points with this one, itself included; empty until it is copied. */
  List<Assignment> rivals = List.of();

  /** The hosts that must hand it back. */
  List<String> avoid = List.of();

  int next;
  int end;
  Member.@Nullable Core core;

  /** When the running point began, by the sum of the times reported before it. */
  long cursorMicros;

  /** When it was claimed or last gave a result. */
  long heardMillis;

  /** For how many pulses it has stayed queued although it should have been claimed. */
  int overlooked;

  boolean stopped;

  /** Whether its core has been told to rest after it. */
  boolean rests;

  Assignment(long id, List<OpenPoint> points, long now, boolean copy) {
    this.id = id;
    this.points = points;
    this.copy = copy;
    publishedMillis = now;
    end = points.size();
    suspect = !points.isEmpty() && points.get(0).isSuspect();
  }

  /** Its points that are out and have no outcome. */
  List<OpenPoint> open() {
    return points.subList(next, end).stream().filter(point -> !point.done).toList();
  }
}
