package mapcore.producer.ledger;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Tells a host that fails everything from points that fail everywhere. A host is in doubt until its
 * first success, and after many failures in a row. A point that fails there gets a free try
 * elsewhere; when several succeed elsewhere, the host is set aside.
 */
final class HostDoubts {
  /**
   * So many failures in a row are unlikely by chance, even for a function that fails half of the
   * time.
   */
  private static final int STREAK = 20;

  private static final int PROOFS_AGAINST = 3;

  /** After this many points failed elsewhere too, it is the points. */
  private static final int PROOFS_FOR = 10;

  /** Bounds the cost of a function that fails on every one of many hosts. */
  private static final int FREE_TRIES = 3;

  private static final class Standing {
    boolean succeeded;
    int streak;
    int proofsAgainst;
    int proofsFor;
  }

  private final Map<String, Standing> standings = new HashMap<>();
  private final Set<String> setAside = new HashSet<>();

  boolean isSetAside(String host) {
    return setAside.contains(host);
  }

  void succeededOn(String host) {
    Standing standing = standing(host);
    standing.succeeded = true;
    standing.streak = 0;
    standing.proofsAgainst = 0;
    standing.proofsFor = 0;
  }

  /** Counts a failure, and says whether the point deserves a free try elsewhere. */
  boolean failedOn(String host, OpenPoint point) {
    Standing standing = standing(host);
    standing.streak++;
    return isInDoubt(standing)
        && point.doubted.size() < FREE_TRIES
        && !point.doubted.contains(host);
  }

  /** The hosts that a free try should keep away from: those in doubt that have failed lately. */
  List<String> failing() {
    return standings.entrySet().stream()
        .filter(entry -> entry.getValue().streak > 0 && isInDoubt(entry.getValue()))
        .map(Map.Entry::getKey)
        .toList();
  }

  /** Learns from how a point with free tries ended. Returns the hosts that are set aside for it. */
  List<String> ended(OpenPoint point, boolean ok) {
    List<String> condemned = new ArrayList<>();
    for (String host : point.doubted) {
      Standing standing = standing(host);
      if (!ok) {
        standing.proofsFor++;
      } else if (isInDoubt(standing)
          && ++standing.proofsAgainst >= PROOFS_AGAINST
          && setAside.add(host)) {
        condemned.add(host);
      }
    }
    return condemned;
  }

  private static boolean isInDoubt(Standing standing) {
    return (!standing.succeeded || standing.streak >= STREAK)
        && (standing.proofsFor < PROOFS_FOR || standing.proofsAgainst > 0);
  }

  private Standing standing(String host) {
    return standings.computeIfAbsent(host, name -> new Standing());
  }
}
