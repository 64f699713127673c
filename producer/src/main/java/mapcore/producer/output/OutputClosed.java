package mapcore.producer.output;

import java.io.IOException;
import mapcore.common.Fault;

/** Whoever read the output has gone, as {@code head} does. That needs no message. */
public final class OutputClosed extends RuntimeException {
  private static final long serialVersionUID = 1;

  private OutputClosed(IOException cause) {
    super(cause);
  }

  /** What to throw for a write to {@code subject} that failed. */
  public static RuntimeException orFault(String subject, IOException error) {
    // Java offers no error number, only the C library's words, which the launcher keeps in English.
    return String.valueOf(error.getMessage()).contains("Broken pipe")
        ? new OutputClosed(error)
        : Fault.unavailable("cannot write " + subject, error);
  }
}
