package mapcore.consumer.kernel;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import mapcore.common.Threads;
import mapcore.common.files.Directories;
import mapcore.common.message.Failure;
import mapcore.common.shell.Shell;
import mapcore.common.value.RawText;

/**
 * A kernel's process, which starts as a shell. Requests go to its stdin and replies come from its
 * descriptor 4; all that it prints goes to its log.
 */
final class KernelProcess {
  /** Numerical libraries would otherwise start a thread for each CPU in each kernel. */
  private static final String ONE_THREAD =
      """
      : "${OMP_NUM_THREADS:=1}" "${OPENBLAS_NUM_THREADS:=$OMP_NUM_THREADS}" "${MKL_NUM_THREADS:=$OMP_NUM_THREADS}"
      : "${NUMEXPR_NUM_THREADS:=$OMP_NUM_THREADS}" "${VECLIB_MAXIMUM_THREADS:=$OMP_NUM_THREADS}"
      export OMP_NUM_THREADS OPENBLAS_NUM_THREADS MKL_NUM_THREADS NUMEXPR_NUM_THREADS VECLIB_MAXIMUM_THREADS
      """;

  /** The shell's statuses for a program that it cannot find or run. */
  private static final Set<Integer> CANNOT_RUN = Set.of(126, 127);

  private final Watchdog watchdog;
  private final Workspace workspace;
  private final Map<String, String> environment;
  private final Path directory;
  private final KernelLog log;
  private final Process process;
  private final ReplyLines replies;
  private volatile boolean ending;

  KernelProcess(Watchdog watchdog, Workspace workspace, Map<String, String> environment)
      throws IOException {
    this.watchdog = watchdog;
    this.workspace = workspace;
    this.environment = environment;
    directory = Files.createTempDirectory(watchdog.scratch(), "kernel");
    log = new KernelLog(directory.resolve("log"));
    process = watchdog.startShell();
    replies = new ReplyLines(process.getInputStream());
    workspace.retain();
  }

  /** Starts the thread that cleans up after the process, and keeps its log bounded until then. */
  void watch(Runnable onExit) {
    Threads.start(
        "kernel",
        () -> {
          while (!awaitExit(1000)) {
            log.bound();
          }
          watchdog.sweep(process);
          onExit.run();
          Directories.deleteTree(directory);
          log.close();
          workspace.release();
        });
  }

  /** A place for the kernel's own files. */
  Path directory() {
    return directory;
  }

  KernelLog log() {
    return log;
  }

  ReplyLines replies() {
    return replies;
  }

  /** Has the shell set up descriptors, directory and environment, and then run {@code script}. */
  void boot(String callId, int coreId, String script) throws IOException {
    StringBuilder text =
        new StringBuilder("{\nexec 4>&1 >>")
            .append(Shell.quote(log.path().toString()))
            .append(" 2>&1\n");
    text.append("cd ")
        .append(Shell.quote(workspace.directory().toString()))
        .append(" || exit 127\n");
    // The launcher script changes the locale for Java alone.
    text.append(
        "case ${MAPCORE_LC_ALL-none} in none) ;; '') unset LC_ALL ;; *) LC_ALL=$MAPCORE_LC_ALL ;; esac\n");
    text.append("unset MAPCORE_LC_ALL MAPCORE_BROKER MAPCORE_BROKER_PASSWORD\n");
    environment.forEach(
        (name, value) ->
            text.append("export ").append(Shell.quote(name + "=" + value)).append('\n'));
    send(RawText.encode(text + ONE_THREAD + exportContext(callId, coreId) + script + "\n}\n"));
  }

  static String exportContext(String callId, int coreId) {
    return "export MAPCORE_CALL_ID=" + Shell.quote(callId) + " MAPCORE_CORE_ID=" + coreId + "\n";
  }

  void send(byte[]... parts) throws IOException {
    for (byte[] part : parts) {
      process.getOutputStream().write(part);
    }
    process.getOutputStream().flush();
  }

  boolean isAlive() {
    return !ending && process.isAlive();
  }

  /** Whether it has been killed, or told to end. */
  boolean isEnding() {
    return ending;
  }

  void kill() {
    ending = true;
    if (process.isAlive()) {
      List<ProcessHandle> descendants = process.descendants().toList();
      process.toHandle().destroyForcibly();
      descendants.forEach(ProcessHandle::destroyForcibly);
    }
    watchdog.sweep(process);
  }

  /** Closes the requests, which tells a kernel to end, and kills one that does not. */
  void endGently() {
    ending = true;
    try {
      process.getOutputStream().close();
      Threads.start(
          "kernel-end",
          () -> {
            if (!awaitExit(Watchdog.GENTLE_END_MILLIS)) {
              kill();
            }
          });
    } catch (IOException e) {
      kill();
    }
  }

  /** As {@link #endGently}, and returns when the process is gone. */
  void endAndWait() {
    if (!ending) {
      endGently();
    }
    awaitExit(2 * Watchdog.GENTLE_END_MILLIS);
  }

  /** Says how the kernel ended in the middle of a point. */
  KernelFailure died() {
    String how = describe(reap());
    return new KernelFailure(Failure.of(Failure.Cause.CRASH, "the kernel " + how), log.take());
  }

  /** Says how the kernel ended before it was ready. */
  KernelFailure failedToStart() {
    int status = reap();
    Failure.Cause cause =
        CANNOT_RUN.contains(status)
            ? Failure.Cause.HOST
            : status > 128 ? Failure.Cause.CRASH : Failure.Cause.ERROR;
    String message =
        cause == Failure.Cause.HOST
            ? "the kernel's program cannot be run; install it there, or say where it is (--python-exe, --wolfram-exe, --remote-setup)"
            : "the kernel " + describe(status) + " as it started";
    return new KernelFailure(new Failure(cause, message, log.take()), null);
  }

  /** Ends a kernel that cannot be used, for this reason. */
  KernelFailure refuse(Failure.Cause cause, String message) {
    kill();
    String printed = log.take();
    return new KernelFailure(new Failure(cause, message, printed), printed);
  }

  private int reap() {
    awaitExit(1000);
    kill();
    return awaitExit(Watchdog.GENTLE_END_MILLIS) ? process.exitValue() : 128 + 9;
  }

  /** An exit status in words. Shells and Java both report signal n as 128 + n. */
  static String describe(int status) {
    return switch (status - 128) {
      case 6 -> "was aborted (signal 6)";
      case 9 -> "was killed (signal 9; out of memory?)";
      case 11 -> "had a segmentation fault (signal 11)";
      case 1, 2, 3, 4, 8, 13, 14, 15 -> "was killed (signal " + (status - 128) + ")";
      default -> "exited with status " + status;
    };
  }

  private boolean awaitExit(long millis) {
    try {
      return process.waitFor(millis, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return true;
    }
  }
}
