package mapcore.consumer.kernel;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import mapcore.common.function.Program;
import mapcore.common.jvm.ValueWriter;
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

  /** A JVM with the consumer's own Java. One collector thread suits one core. */
  static Driver java(Program.Java program, Workspace workspace, String classPath) {
    return new Driver(
        Shell.quote(Path.of(System.getProperty("java.home"), "bin", "java").toString())
            + " -XX:-UsePerfData -Dfile.encoding=UTF-8 -Dstdout.encoding=UTF-8 -Dstderr.encoding=UTF-8"
            + " ${MAPCORE_KERNEL_JAVA_OPTS--XX:+UseSerialGC} -cp "
            + Shell.quote(classPath)
            + " mapcore.consumer.jvm.JavaKernel",
        Map.of(
            "function",
            new String(ValueWriter.plain(program), UTF_8),
            "shipped",
            workspace.code().toString(),
            "perPatch",
            workspace.definition().perPatch()));
  }

  static Driver custom(Program.Custom custom) {
    return new Driver("/bin/sh -c " + Shell.quote(custom.command()), Map.of());
  }
}
