package mapcore.common.message;

/**
 * A message with its addressing.
 *
 * @param callId the AMQP correlation id; empty for messages about no call
 * @param sender the id of a master, or of a consumer followed by "/" and the number of its
 *     membership
 */
public record Envelope(String callId, String sender, Message message) {
  /** The consumer that a membership belongs to. */
  public static String consumerOf(String member) {
    int slash = member.indexOf('/');
    return slash < 0 ? member : member.substring(0, slash);
  }
}
