package mapcore.producer.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import mapcore.common.value.Json;
import org.awaitility.Awaitility;
import tools.jackson.databind.JsonNode;

/**
 * A place to run the packaged command line as a user would, with its own home, cache and temporary
 * directory. Closing it ends whatever still runs from it.
 */
public final class Sandbox implements AutoCloseable {
  public static final Path PROJECT = Path.of("..").toAbsolutePath().normalize();
  public static final Path LAUNCHER = PROJECT.resolve("producer/target/dist/bin/mapcore");

  /** Generous, so that a busy machine fails no test; only a hang should reach it. */
  public static final Duration DEADLINE = Duration.ofSeconds(120);

  /** Shared by all sandboxes, as a user's is by all runs, so that it is filled once. */
  private static final Path CACHE = PROJECT.resolve("producer/target/test-cache");

  /** How a command ended. */
  public record Ended(int exit, byte[] bytes, String err) {
    public String out() {
      return new String(bytes, UTF_8);
    }

    public List<String> lines() {
      return out().lines().toList();
    }

    /** The text of each caution on stderr. */
    public List<String> cautions() {
      String opening = "mapcore: caution: ";
      return err.lines()
          .filter(line -> line.startsWith(opening))
          .map(line -> line.substring(opening.length()))
          .toList();
    }

    /** Each line of the output, read as JSON. */
    public List<JsonNode> json() {
      return lines().stream().map(Json.mapper()::readTree).toList();
    }

    /** Asserts the exit code, showing stderr if it differs, and that no stack trace was printed. */
    public Ended expect(int code) {
      assertThat(exit).as("exit code; stderr was:%n%s", err).isEqualTo(code);
      assertThat(err).doesNotContain("\tat mapcore.", "internal error");
      return this;
    }
  }

  /** A command that runs, with its output going to files. */
  public record Running(Process process, Path outFile, Path errFile) {
    public String out() {
      return read(outFile);
    }

    public String err() {
      return read(errFile);
    }

    public void awaitErr(String text) {
      until(() -> err().contains(text) || !process.isAlive());
      assertThat(err()).contains(text);
    }

    /** The JVMs of the consumers that it launched on this machine without SSH. */
    public List<ProcessHandle> localConsumers() {
      return process.children().filter(Sandbox::isConsumer).toList();
    }

    public Ended end() {
      return end(DEADLINE);
    }

    public Ended end(Duration deadline) {
      try {
        assertThat(process.waitFor(deadline.toMillis(), TimeUnit.MILLISECONDS))
            .as("ended in time; stderr was:%n%s", err())
            .isTrue();
        return new Ended(process.exitValue(), Files.readAllBytes(outFile), err());
      } catch (IOException | InterruptedException e) {
        throw new IllegalStateException(e);
      }
    }
  }

  private final Path root;
  private final Map<String, String> environment = new HashMap<>();
  private final AtomicInteger commands = new AtomicInteger();

  /**
   * A sandbox in an empty directory. A {@link PrivateSshd} should be started inside {@link #root}.
   */
  public Sandbox(Path root) throws IOException {
    this.root = root.toRealPath();
    for (String name : List.of("work", "user", "tmp", "output")) {
      Files.createDirectories(this.root.resolve(name));
    }
    environment.put("MAPCORE_HOME", home().toString());
    environment.put("HOME", this.root.resolve("user").toString());
    environment.put("XDG_CACHE_HOME", CACHE.toString());
    environment.put("TMPDIR", tmp().toString());
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    // The system's Python comes first: a version manager's stand-in may need the real home.
    environment.put("PATH", LAUNCHER.getParent() + ":/usr/bin:" + System.getenv("PATH"));
  }

  public Path root() {
    return root;
  }

  /** The directory that commands start in. */
  public Path work() {
    return root.resolve("work");
  }

  public Path home() {
    return root.resolve("state");
  }

  public Path tmp() {
    return root.resolve("tmp");
  }

  public Sandbox set(String variable, String value) {
    environment.put(variable, value);
    return this;
  }

  /** Writes a file in the working directory. */
  public Path write(String name, String content) {
    try {
      Files.createDirectories(work().resolve(name).getParent());
      return Files.writeString(work().resolve(name), content);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A file in the working directory; empty if it is missing. */
  public String read(String name) {
    return read(work().resolve(name));
  }

  /** Runs mapcore with an empty stdin. An argument that is a list stands for its items. */
  public Ended mapcore(Object... arguments) {
    return start(arguments).end();
  }

  public Running start(Object... arguments) {
    Stream<String> words =
        Stream.of(arguments)
            .flatMap(
                argument -> argument instanceof List<?> list ? list.stream() : Stream.of(argument))
            .map(String::valueOf);
    return startProgram(Stream.concat(Stream.of(LAUNCHER.toString()), words).toList());
  }

  /** Runs a line of sh, in which mapcore is on the PATH. */
  public Ended shell(String line) {
    return startProgram(List.of("/bin/sh", "-c", line)).end();
  }

  public Running startProgram(List<String> command) {
    int number = commands.incrementAndGet();
    Path out = root.resolve("output/" + number + ".out");
    Path err = root.resolve("output/" + number + ".err");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(work().toFile())
            .redirectInput(new File("/dev/null"))
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    builder
        .environment()
        .keySet()
        .removeIf(
            name ->
                name.startsWith("MAPCORE_")
                    || name.endsWith("_NUM_THREADS")
                    || name.equals("SSH_AUTH_SOCK"));
    builder.environment().putAll(environment);
    try {
      return new Running(builder.start(), out, err);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * The live processes that came from this sandbox, or from a login to an sshd inside it; not the
   * sshd itself.
   */
  public List<ProcessHandle> processes() {
    return ProcessHandle.allProcesses()
        .filter(
            process ->
                !process.equals(ProcessHandle.current()) && process.info().command().isPresent())
        .filter(
            process ->
                !process.info().command().orElse("").matches(".*/sshd[^/]*")
                    && !commandLine(process).endsWith("/sshd_config"))
        .filter(
            process ->
                (read(Path.of("/proc/" + process.pid() + "/environ")) + commandLine(process))
                    .contains(root + "/"))
        .toList();
  }

  /** The consumers' JVMs among them. */
  public List<ProcessHandle> consumers() {
    return processes().stream().filter(Sandbox::isConsumer).toList();
  }

  /** Asserts that within {@code deadline} no process and no temporary file is left. */
  public void assertNothingLeft(Duration deadline) {
    Awaitility.await()
        .atMost(deadline)
        .pollDelay(Duration.ZERO)
        .untilAsserted(
            () -> {
              assertThat(processes().stream().map(Sandbox::commandLine)).isEmpty();
              assertThat(tmp()).isEmptyDirectory();
            });
  }

  /** Waits for a condition, up to {@link #DEADLINE}. */
  public static void until(Callable<Boolean> condition) {
    Awaitility.await()
        .atMost(DEADLINE)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(25))
        .until(condition);
  }

  /** Sends a signal, such as "STOP", to a process that a test has started. */
  public static void signal(String name, ProcessHandle process) {
    try {
      new ProcessBuilder("/bin/sh", "-c", "kill -s " + name + " " + process.pid())
          .start()
          .waitFor();
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  public static String commandLine(ProcessHandle process) {
    return process.info().commandLine().orElse("");
  }

  private static boolean isConsumer(ProcessHandle process) {
    return commandLine(process).endsWith(" --pipe")
        && process.info().command().orElse("").endsWith("java");
  }

  private static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8);
    } catch (IOException e) {
      return "";
    }
  }

  @Override
  public void close() {
    // One that is forked meanwhile could write into the directory as it is deleted.
    until(
        () -> {
          List<ProcessHandle> left = processes();
          left.forEach(ProcessHandle::destroyForcibly);
          return left.isEmpty();
        });
  }
}
