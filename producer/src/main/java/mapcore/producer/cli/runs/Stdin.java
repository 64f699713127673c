package mapcore.producer.cli.runs;

import java.io.File;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import mapcore.common.Fault;
import mapcore.producer.cli.runs.Words.LateOption;
import mapcore.producer.points.Doubts;
import picocli.CommandLine.Model.CommandSpec;

/** Tells when stdin is read though other points were meant, or is meant and not read. */
final class Stdin {
  private static final Path OWN = Path.of("/dev/stdin");
  private static final Set<String> GENERATING = Set.of("--range", "--grid");
  private static final Set<String> READING = Set.of("-i", "--input");
  private static final String MEND = "put options first, or -- before the command if that is meant";

  private Stdin() {}

  static boolean isTerminal() {
    return Boolean.getBoolean("mapcore.stdinIsTerminal");
  }

  /**
   * Looks for options after the command, where nothing but stdin gives points. Any is refused if
   * nothing is piped in. A pipe may well be empty, as when find finds nothing for {@code grep -i}.
   *
   * @return the refusal for a stdin that proves empty, if an option can hardly be the command's
   */
  static Optional<Fault> judgeLateOptions(Words words, CommandSpec spec, Doubts doubts) {
    List<LateOption> late = words.lateOptions(spec);
    if (late.isEmpty()) {
      return Optional.empty();
    }
    Optional<LateOption> evident = late.stream().filter(Stdin::givesPoints).findFirst();
    if (isTerminal() || isSameFile(OWN, Path.of("/dev/null")) || wasClosed()) {
      throw refusal(evident.orElse(late.get(0)));
    }
    evident
        .filter(option -> GENERATING.contains(option.name()))
        .ifPresent(
            option -> doubts.warn(cause(option) + ", and the points come from stdin; " + MEND));
    boolean afterShellLine = words.command().get(0).contains(" ");
    return evident
        .or(() -> late.stream().filter(any -> afterShellLine).findFirst())
        .map(Stdin::refusal);
  }

  private static boolean givesPoints(LateOption option) {
    return GENERATING.contains(option.name())
        || (READING.contains(option.name()) && new File(option.value()).isFile());
  }

  private static String cause(LateOption option) {
    return option.name() + " stands after the command's first word, so it goes to the command";
  }

  private static Fault refusal(LateOption option) {
    return Fault.badInput(cause(option) + ", and no points are piped in; " + MEND);
  }

  /**
   * Says so if input waits on a stdin that was opened for this very process. One that it shares
   * with its parent is someone else's, as in a {@code while read} loop. Only Linux tells.
   */
  static void doubtUnread(List<Path> files, Doubts doubts) {
    try {
      if (isTerminal()
          || // System.in would wait for any thread that is reading it.
          new FileInputStream(FileDescriptor.in).available() == 0
          || wasClosed()
          || files.stream().anyMatch(file -> isSameFile(OWN, file))) {
        return;
      }
      long parent = ProcessHandle.current().parent().map(ProcessHandle::pid).orElse(0L);
      if (!Files.isSameFile(OWN, Path.of("/proc/" + parent + "/fd/0"))) {
        doubts.caution(
            "stdin has input, which is not read, since the command line gives the points",
            "add -i - for every combination with it, or redirect stdin from /dev/null");
      }
    } catch (IOException unknown) {
      // Whose input it is cannot be told, and a guess would be a false alarm.
    }
  }

  /** The first file that Java opens then takes its place. */
  private static boolean wasClosed() {
    return isSameFile(OWN, Path.of(System.getProperty("java.home"), "lib", "modules"));
  }

  private static boolean isSameFile(Path one, Path other) {
    try {
      return Files.isSameFile(one, other);
    } catch (IOException missing) {
      return false;
    }
  }
}
