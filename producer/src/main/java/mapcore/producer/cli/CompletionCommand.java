package mapcore.producer.cli;

import java.util.concurrent.Callable;
import mapcore.common.Fault;
import mapcore.producer.cli.terminal.Terminal;
import mapcore.producer.run.ExitCode;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;

/** {@code mapcore completion}. */
@Command(
    name = "completion",
    description = "Print a script that completes commands, options and run ids in bash or zsh.",
    footer = {
      "%nExamples:",
      "  eval \"$(mapcore completion bash)\"    # in ~/.bashrc",
      "  eval \"$(mapcore completion zsh)\"     # in ~/.zshrc, after compinit"
    })
final class CompletionCommand implements Callable<Integer> {
  @Parameters(paramLabel = "bash|zsh", description = "The shell.")
  private String shell = "";

  @Override
  public Integer call() {
    CommandSpec root = Main.commandLine("").getCommandSpec();
    String script =
        switch (shell) {
          case "bash" -> Completion.bash(root);
          case "zsh" -> Completion.zsh(root);
          default -> throw Fault.badInput("completion " + shell + ": use bash or zsh");
        };
    new Terminal(1).answer(script.stripTrailing());
    return ExitCode.OK;
  }
}
