package mapcore.common.files;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import mapcore.common.Fault;

/** Names of files that must stay inside a directory. */
public final class RelativePath {
  private RelativePath() {}

  /**
   * The file {@code name} inside {@code directory}; a {@link Fault} if the name leads elsewhere.
   */
  public static Path resolve(Path directory, String name) {
    try {
      Path relative = Path.of(name).normalize();
      if (relative.isAbsolute() || relative.startsWith("..") || relative.toString().isEmpty()) {
        throw Fault.badInput(name + ": lies outside the working directory; name a file inside it");
      }
      return directory.resolve(relative);
    } catch (InvalidPathException e) {
      throw Fault.badInput(name + ": not a usable file name");
    }
  }
}
