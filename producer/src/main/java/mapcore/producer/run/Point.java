package mapcore.producer.run;

import static java.nio.charset.StandardCharsets.US_ASCII;

import mapcore.common.Limits;

/** One argument, as JSON, and its place in the list, from 1. */
public record Point(long position, byte[] value) {
  /**
   * What a run holds in place of a point over {@link Limits#VALUE_BYTES}: a string that gives its
   * size, and a space, with which no other point ends. This is part of the run store's format.
   */
  public static byte[] standIn(long bytes) {
    return ("\"<" + bytes + " bytes>\" ").getBytes(US_ASCII);
  }

  /** Whether this only stands in for a point that is too large, and so fails unevaluated. */
  public boolean isStandIn() {
    return value.length > 0 && value[value.length - 1] == ' ';
  }

  /** Why a stand-in fails. */
  public String excess() {
    return Limits.tooLarge(
        "the point", Long.parseLong(new String(value, US_ASCII).replaceAll("\\D", "")));
  }
}
