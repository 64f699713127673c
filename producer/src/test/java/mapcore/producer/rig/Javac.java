package mapcore.producer.rig;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.nio.file.Path;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/** Compiles a user's sources in this JVM. */
public final class Javac {
  /** The library and its dependencies, as a class path. */
  public static final String LIBRARY =
      Sandbox.PROJECT.resolve("producer/target/dist/lib/mapcore.jar").toString();

  private Javac() {}

  /** The jar or the folder that a class of this JVM came from. */
  public static String locationOf(Class<?> type) {
    return Path.of(URI.create(type.getProtectionDomain().getCodeSource().getLocation().toString()))
        .toString();
  }

  public static void compile(Path into, String classPath, Path... sources) {
    ByteArrayOutputStream messages = new ByteArrayOutputStream();
    String[] arguments =
        Stream.concat(
                Stream.of(
                    "-proc:none",
                    "-parameters",
                    "-encoding",
                    "UTF-8",
                    "-d",
                    into.toString(),
                    "-cp",
                    classPath),
                Stream.of(sources).map(Path::toString))
            .toArray(String[]::new);
    int status = ToolProvider.getSystemJavaCompiler().run(null, messages, messages, arguments);
    assertThat(status).as("javac said:%n%s", messages).isZero();
  }
}
