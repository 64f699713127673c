package mapcore;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** MapCore cannot go on. The message gives the subject, the cause and the next step. */
public sealed class MapCoreException extends RuntimeException permits PointFailedException {
  private static final long serialVersionUID = 1;

  /** The id of the run that was kept, or null. */
  private final @Nullable String run;

  MapCoreException(String message, @Nullable String run, @Nullable Throwable cause) {
    super(message, cause);
    this.run = run;
  }

  /** {@return the id of the call's run, for {@code mapcore results} and others, if it was kept} */
  public Optional<String> run() {
    return Optional.ofNullable(run);
  }
}
