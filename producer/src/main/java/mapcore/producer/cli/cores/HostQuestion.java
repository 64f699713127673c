package mapcore.producer.cli.cores;

import java.util.concurrent.Callable;
import java.util.function.Consumer;
import mapcore.producer.cli.flags.LaunchFlags;
import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.run.ExitCode;
import mapcore.producer.ssh.Logins;
import picocli.CommandLine.Mixin;

/** A command that asks hosts something, and prints the answer. */
abstract class HostQuestion implements Callable<Integer> {
  @Mixin private LaunchFlags launch;

  /** The lines to print, without the end of the last; empty for none. */
  abstract String ask(Logins logins, Consumer<String> notices);

  final String answer(Consumer<String> notices) {
    try (Logins logins = new Logins(launch.options(), notices)) {
      return ask(logins, notices);
    }
  }

  @Override
  public final Integer call() {
    Terminal terminal = new Terminal(1);
    String answer = answer(terminal::info);
    if (!answer.isEmpty()) {
      terminal.answer(answer);
    }
    return ExitCode.OK;
  }
}
