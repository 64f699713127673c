package mapcore.producer.run;

import mapcore.common.Fault;

/**
 * How a call ends. These numbers are the command line's exit codes, and are stored with each call.
 */
public final class ExitCode {
  public static final int OK = 0;
  public static final int POINTS_FAILED = 1;
  public static final int BAD_INPUT = 2;
  public static final int UNAVAILABLE = 3;

  /** 128 + SIGPIPE. */
  public static final int OUTPUT_CLOSED = 141;

  /** 128 + SIGTERM. */
  public static final int CANCELLED = 143;

  private ExitCode() {}

  public static int of(Fault fault) {
    return fault.isBadInput() ? BAD_INPUT : UNAVAILABLE;
  }
}
