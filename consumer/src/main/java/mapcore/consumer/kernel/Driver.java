package mapcore.consumer.kernel;

import java.io.IOException;
import java.util.Map;
import mapcore.common.function.Program;
import mapcore.common.shell.Shell;

/**
 * How to start a program that speaks the kernel protocol.
 *
 * @param command words for {@code sh}, quoted where they need it
 * @param settings what the kernel is told in its {@code init} request, beside what every kernel is
 */
record Driver(String command, Map<String, Object> settings) {
  static Driver python(Program.Python python, Workspace workspace) throws IOException {
    Map<String, Object> settings =
        Map.of("function", python, "shipped", workspace.code().toString());
    // The driver's own folder is first on sys.path until it has imported what it needs, so it holds
    // nothing else.
    return new Driver(
        Shell.quote(python.executable())
            + " -u "
            + Shell.quote(workspace.driver("mapcore_driver.py").toString()),
        settings);
  }

  static Driver custom(Program.Custom custom) {
    return new Driver("/bin/sh -c " + Shell.quote(custom.command()), Map.of());
  }
}
