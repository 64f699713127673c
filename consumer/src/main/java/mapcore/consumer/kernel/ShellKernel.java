package mapcore.consumer.kernel;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import mapcore.common.Fault;
import mapcore.common.Limits;
import mapcore.common.function.Definition;
import mapcore.common.function.Program;
import mapcore.common.message.Failure;
import mapcore.common.message.Result;
import mapcore.common.shell.CommandScript;
import mapcore.common.shell.Shell;
import mapcore.common.value.Fields;
import mapcore.common.value.RawText;

/**
 * Runs commands by forking one long-lived shell, which costs less than starting a shell for each. A
 * command's stdout comes through a named pipe, and has ended when all its writers have.
 */
final class ShellKernel extends Kernel {
  private final CommandScript script;
  private final Definition definition;
  private final List<String> init;
  private final Path output;

  ShellKernel(
      KernelProcess process, Workspace workspace, Program.Command command, List<String> init) {
    super(process, workspace);
    this.init = init;
    definition = workspace.definition();
    script = new CommandScript(command.words(), definition.fields());
    output = process.directory().resolve("stdout");
  }

  @Override
  void start() throws IOException, KernelFailure {
    process.watch(this::releaseReader);
    StringBuilder text =
        new StringBuilder(
            "mapcore_stdout="
                + Shell.quote(output.toString())
                + " mapcore_line="
                + Shell.quote(script.line())
                + "\n");
    text.append("mkfifo \"$mapcore_stdout\" || exit 127\n");
    text.append(
        "/bin/sh -n -c \"$mapcore_line\" </dev/null || { echo 'the command is not valid for sh' >&4; exit; }\n");
    for (String code : init) {
      text.append("command eval ")
          .append(Shell.quote(code))
          .append(" </dev/null 4>&- || { echo \"--init ended with status $?\" >&4; exit; }\n");
    }
    // "set -e" in init code is meant for the commands, and must not end the kernel with the first
    // that fails.
    process.boot(
        callId,
        coreId,
        text
            + "case $- in *e*) mapcore_line=\"set -e; $mapcore_line\"; set +e ;; esac\necho ready >&4");
    String reply = process.replies().nextText();
    if (!reply.equals("ready")) {
      throw process.refuse(Failure.Cause.ERROR, reply);
    }
  }

  @Override
  void enterCall() throws IOException {
    process.send(KernelProcess.exportContext(callId, coreId).getBytes(UTF_8));
  }

  @Override
  void run(Work work) throws IOException {
    for (int index = work.startNext(); index >= 0; index = work.startNext()) {
      Result result;
      try {
        result = runCommand(work, index);
      } catch (Fault e) {
        result =
            Result.failed(
                work.position(index),
                0,
                Failure.of(Failure.Cause.ERROR, Fault.describe(e)),
                process.log().take());
      }
      deliver(work, index, result);
      if (!isAlive()) {
        return;
      }
      process.log().clear();
    }
  }

  private Result runCommand(Work work, int index) throws IOException {
    long position = work.position(index);
    String values =
        script.assignments(Fields.named(work.point(index), definition.fields()), position, coreId);
    long started = System.nanoTime();
    process.send(
        RawText.encode(
            "("
                + values
                + "; export MAPCORE_POSITION="
                + position
                + " MAPCORE_SEED="
                + work.seed(index)
                + "; eval \"$mapcore_line\") >\"$mapcore_stdout\" </dev/null 4>&-; echo $? >&4\n"));
    byte[] value = readOutput();
    int status = Integer.parseInt(process.replies().nextText());
    Failure failure =
        status == 0
            ? null
            : Failure.of(Failure.Cause.EXIT, "the command " + KernelProcess.describe(status));
    return new Result(
        position, (System.nanoTime() - started) / 1000, value, failure, process.log().take(), null);
  }

  private byte[] readOutput() throws IOException {
    // The buffer hides FileInputStream's own bulk reads, which seek and so fail on a pipe.
    try (InputStream in = new BufferedInputStream(new FileInputStream(output.toFile()))) {
      byte[] value = in.readNBytes(Limits.VALUE_BYTES + 1);
      if (value.length > Limits.VALUE_BYTES) {
        kill();
        throw Fault.badInput(Limits.tooLarge("the output so far", value.length));
      }
      return value;
    }
  }

  /** A shell that died before it opened the pipe would leave the reader waiting for a writer. */
  private void releaseReader() {
    if (!Files.exists(output)) {
      return;
    }
    try (RandomAccessFile writer = new RandomAccessFile(output.toFile(), "rw")) {
      Files.delete(output);
      writer.getFD().valid();
    } catch (IOException e) {
      // The pipe is gone, so no reader can be waiting for it.
    }
  }
}
