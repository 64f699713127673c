package mapcore.producer.ledger;

import java.util.List;
import mapcore.producer.run.Point;

/** A position that has no outcome yet, and what has happened to it. */
final class OpenPoint {
  /** One loss is bad luck; after two, the point may be what kills its consumers. */
  private static final int SUSPECT_LOSSES = 2;

  final long position;
  final byte[] value;

  /** How many assignments hold it. With none it waits in the backlog, unless it is done. */
  int holders;

  boolean done;
  int copies;
  int attempts;

  /** Failures that count against {@code --retries}. */
  int failures;

  boolean crashedOnce;

  /**
   * Consumers that died while they held it, and how many of those held nothing else in the whole
   * call.
   */
  int losses;

  int lossesAlone;

  /** How many patches were lost with it last time. */
  int company = 1;

  /** The hosts that it failed on. */
  List<String> failedOn = List.of();

  /** Those of them that were in doubt, so that it got another try for free. */
  List<String> doubted = List.of();

  OpenPoint(Point point) {
    position = point.position();
    value = point.value();
  }

  boolean isSuspect() {
    return losses >= SUSPECT_LOSSES;
  }
}
