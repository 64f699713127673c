package mapcore.producer.ledger;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import mapcore.common.message.ToMaster;
import mapcore.producer.run.Origin;
import org.jspecify.annotations.Nullable;

/** A consumer that serves the call. */
final class Member {
  /** One of its cores. */
  static final class Core {

    final Member member;
    final Origin origin;

    /** Whether it pulls from this call's queue. */
    boolean serving;

    @Nullable Assignment assignment;
    long idleSinceMillis;

    /** Its successes, and the time that they took. */
    long points;

    long micros;

    /** What a point took in its latest report. */
    double latestMicros;

    Core(Member member, Origin origin) {
      this.member = member;
      this.origin = origin;
    }
  }

  final String id;
  final String host;
  final List<Integer> coreIds;
  final Map<Integer, Core> cores = new LinkedHashMap<>();

  /** The number of its last report that was taken in; they are taken strictly in order. */
  long received;

  /** Reports that came before an earlier one, by number. */
  final Map<Long, ToMaster.Report> early = new HashMap<>();

  int silentPulses;

  Member(String id, String host, List<Integer> coreIds, String function) {
    this.id = id;
    this.host = host;
    this.coreIds = coreIds;
    coreIds.forEach(
        coreId -> cores.put(coreId, new Core(this, new Origin(host, coreId, function))));
  }
}
