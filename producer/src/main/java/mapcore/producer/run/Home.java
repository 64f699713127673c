package mapcore.producer.run;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import mapcore.common.Fault;
import mapcore.common.files.Directories;

/** Where MapCore keeps runs and fleets. */
public final class Home {
  /** File systems on which SQLite's write-ahead log, which needs shared memory, is unsafe. */
  private static final Pattern NETWORK_FILE_SYSTEM =
      Pattern.compile("nfs.*|cifs|smb.*|afs|afpfs|lustre|gpfs|ceph|beegfs|panfs|9p|fuse\\..*");

  private Home() {}

  /** Whether other hosts may share this file; also if that cannot be told. */
  public static boolean isOnNetwork(Path file) {
    try {
      return NETWORK_FILE_SYSTEM.matcher(Files.getFileStore(file).type()).matches();
    } catch (IOException e) {
      return true;
    }
  }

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
