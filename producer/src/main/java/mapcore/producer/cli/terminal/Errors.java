package mapcore.producer.cli.terminal;

import mapcore.common.Fault;
import mapcore.producer.output.OutputClosed;
import mapcore.producer.run.ExitCode;

/**
 * Shows errors as the user should see them. A stack trace comes only with {@code MAPCORE_DEBUG}
 * set.
 */
public final class Errors {
  private Errors() {}

  /** Says what went wrong, and returns the exit code for it. */
  public static int show(Throwable error, Terminal terminal) {
    // The JVM may be about to halt, and would leave the bar behind.
    terminal.bar("");
    if (error instanceof OutputClosed) {
      return ExitCode.OUTPUT_CLOSED;
    }
    if (error instanceof Fault) {
      terminal.insist(Fault.describe(error));
    } else if (error instanceof OutOfMemoryError) {
      terminal.insist(
          "out of memory; allow more with MAPCORE_JAVA_OPTS=-Xmx8g, and resume the run");
    } else {
      terminal.insist("internal error: " + error + "; MAPCORE_DEBUG=1 shows where");
    }
    if (System.getenv("MAPCORE_DEBUG") != null) {
      error.printStackTrace(System.err);
    }
    return error instanceof Fault fault ? ExitCode.of(fault) : ExitCode.UNAVAILABLE;
  }
}
