package mapcore.producer.cli;

import static java.util.Objects.requireNonNullElse;

import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how much is told on stderr. */
final class MessageFlags {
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

  int level() {
    if (level != null && (level < 0 || level > MOST)) {
      throw Fault.badInput("--msg-level " + level + ": use 0 to " + MOST);
    }
    return quiet ? 0 : Math.min(MOST, requireNonNullElse(level, 1) + verbose.length);
  }

  Terminal terminal() {
    return new Terminal(level());
  }
}
