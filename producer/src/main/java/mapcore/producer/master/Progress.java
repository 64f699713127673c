package mapcore.producer.master;

import mapcore.producer.run.Activity;

/**
 * How far a call has come.
 *
 * @param points of the whole run, as far as they have arrived
 * @param before the positions that needed no evaluation when the call began
 * @param ok successes of this call
 * @param failed failures of this call
 */
public record Progress(
    long points, boolean inputComplete, long before, long ok, long failed, Activity activity) {
  public long done() {
    return before + ok + failed;
  }
}
