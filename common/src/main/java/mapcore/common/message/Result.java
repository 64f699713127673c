package mapcore.common.message;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One attempt at one point.
 *
 * @param value a command's output, even if it failed, or a function's value as JSON
 * @param log the end of what was printed meanwhile
 * @param files the content of each file that is returned, by name
 */
public record Result(
    long position,
    long micros,
    byte @Nullable [] value,
    @Nullable Failure failure,
    @Nullable String log,
    @Nullable Map<String, byte[]> files) {
  /** Written out, because javac drops the annotations of an array from a compact constructor. */
  public Result(
      long position,
      long micros,
      byte @Nullable [] value,
      @Nullable Failure failure,
      @Nullable String log,
      @Nullable Map<String, byte[]> files) {
    if (value == null && failure == null) {
      throw new IllegalArgumentException("a result needs a value or a failure");
    }
    this.position = position;
    this.micros = micros;
    this.value = value;
    this.failure = failure;
    this.log = log;
    this.files = files;
  }

  public static Result failed(long position, long micros, Failure failure, @Nullable String log) {
    return new Result(position, micros, null, failure, log, null);
  }

  /** About how much memory it takes. */
  public long bytes() {
    long bytes = 64L + (value == null ? 0 : value.length) + (log == null ? 0 : log.length());
    return files == null
        ? bytes
        : bytes + files.values().stream().mapToLong(file -> file.length).sum();
  }
}
