package mapcore.producer.run;

import java.io.IOException;
import java.nio.file.Path;
import mapcore.common.Fault;
import mapcore.common.files.Directories;

/** Where MapCore keeps runs and fleets. */
public final class Home {

  private Home() {}

  /** {@code $MAPCORE_HOME}, or else {@code mapcore} in the user's state directory. */
  public static Path directory() {
    return Directories.fromEnvironment("MAPCORE_HOME")
        .orElseGet(
            () ->
                Directories.fromEnvironment("XDG_STATE_HOME")
                    .orElseGet(() -> Directories.home().resolve(".local/state"))
                    .resolve("mapcore"))
        .toAbsolutePath();
  }

  /** Makes a directory of the home, for its owner alone. */
  public static Path create(Path directory) {
    try {
      return Directories.createPrivate(directory);
    } catch (IOException e) {
      throw Fault.unavailable(
          "cannot create " + directory + " (set MAPCORE_HOME to another place)", e);
    }
  }
}
