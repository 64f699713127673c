package mapcore.producer.function;

import java.util.List;
import mapcore.common.function.Program;
import mapcore.common.shell.Slips;

/** Checks a command against the fields of its points. */
final class CommandLine {
  private CommandLine() {}

  static void check(
      Program.Command command, List<String> fields, FunctionRequest request, Parcel code) {
    Slips.of(command.compile(fields, request.init()), command.words(), fields)
        .forEach(code::caution);
  }
}
