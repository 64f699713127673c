package mapcore.common.message;

/**
 * What travels through the broker. The name of each record is its AMQP message type. Constructors
 * refuse missing parts, so a malformed message ends where it is read.
 */
public sealed interface Message permits Patch, ToMaster, ToConsumer, Message.Echo {
  /** Goes up whenever a message changes. Peers of different versions do not work together. */
  int PROTOCOL_VERSION = 2;

  /** Sent by a peer to itself, to learn that the broker carries messages. */
  record Echo() implements Message {}
}
