package mapcore.common.shell;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * Starting a process in a session of its own, where neither a terminal's signals nor its end reach
 * it.
 */
public final class Sessions {
  /** The words to put before a command. macOS has no setsid(1), but it has Perl. */
  public static final List<String> NEW_SESSION =
      Stream.of("/usr/bin/setsid", "/bin/setsid")
          .filter(path -> Files.isExecutable(Path.of(path)))
          .findFirst()
          .map(List::of)
          .orElse(List.of("perl", "-MPOSIX", "-e", "setsid; exec @ARGV"));

  private Sessions() {}
}
