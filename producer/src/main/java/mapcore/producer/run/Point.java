package mapcore.producer.run;

/** One argument, as JSON, and its place in the list, from 1. */
public record Point(long position, byte[] value) {}
