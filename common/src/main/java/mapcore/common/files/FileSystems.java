package mapcore.common.files;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;

/** Tells file systems that several hosts may share from local ones. */
public final class FileSystems {
  private static final Pattern NETWORK =
      Pattern.compile(
          "nfs.*|autofs|cifs|smb.*|afs|afpfs|lustre|gpfs|ceph|beegfs|panfs|9p|fuse\\..*");

  private FileSystems() {}

  /** Whether other hosts may share this file; also if that cannot be told. */
  public static boolean isOnNetwork(Path file) {
    try {
      return NETWORK.matcher(Files.getFileStore(file).type()).matches();
    } catch (IOException e) {
      return true;
    }
  }
}
