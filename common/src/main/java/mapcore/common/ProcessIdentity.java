package mapcore.common;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.BufferedReader;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;

/** A process, told apart from a later one with the same pid. */
public record ProcessIdentity(String host, long pid, long startedMillis) {
  /** Linux derives a start time from its boot time, which moves when the clock is set. */
  private static final long START_SLACK_MILLIS = 10_000;

  public static ProcessIdentity current() {
    return of(ProcessHandle.current());
  }

  public static ProcessIdentity of(ProcessHandle process) {
    return new ProcessIdentity(hostName(), process.pid(), started(process));
  }

  /** This machine's name, found without asking a name server. */
  public static String hostName() {
    return ThisHost.NAME;
  }

  public boolean onThisHost() {
    return host.equals(hostName());
  }

  /** The process, if it is on this host and still runs. */
  public Optional<ProcessHandle> find() {
    // A zombie counts as alive, but has no command.
    return (onThisHost() ? ProcessHandle.of(pid) : Optional.<ProcessHandle>empty())
        .filter(
            process ->
                Math.abs(started(process) - startedMillis) < START_SLACK_MILLIS
                    && process.info().command().isPresent());
  }

  private static long started(ProcessHandle process) {
    return process.info().startInstant().map(Instant::toEpochMilli).orElse(0L);
  }

  private static final class ThisHost {
    static final String NAME = read();

    private static String read() {
      Path linux = Path.of("/proc/sys/kernel/hostname");
      try (InputStream in =
              Files.exists(linux)
                  ? new FileInputStream(linux.toFile())
                  : new ProcessBuilder("uname", "-n").start().getInputStream();
          BufferedReader lines = new BufferedReader(new InputStreamReader(in, UTF_8))) {
        return requireNonNullElse(lines.readLine(), "localhost").strip();
      } catch (IOException e) {
        return "localhost";
      }
    }
  }
}
