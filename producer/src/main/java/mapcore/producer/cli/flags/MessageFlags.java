package mapcore.producer.cli.flags;

import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.run.Bounds;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how much is told on stderr. */
public final class MessageFlags {
  private static final int MOST = 3;

  @Option(
      names = "--msg-level",
      paramLabel = "0..3",
      description =
          "0: errors only. 1 (default): also cores, failures, what points print, and a summary. 2: the steps. 3: each patch.")
  private @Nullable Integer level;

  @Option(
      names = {"-q", "--quiet"},
      description = "Message level 0.")
  private boolean quiet;

  @Option(
      names = {"-v", "--verbose"},
      description = "One message level more; -vv for two.")
  private boolean[] verbose = new boolean[0];

  public int level() {
    int given = Bounds.within("--msg-level", level, 0, MOST, 1);
    return quiet ? 0 : Math.min(MOST, given + verbose.length);
  }

  public Terminal terminal() {
    return new Terminal(level());
  }
}
