package mapcore.producer.compat;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.nio.file.Files;
import java.util.Set;
import java.util.stream.Stream;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Programs and scripts that were written for a release give today what they gave then. */
class ReleasedProgramsIT extends AgainstReleases {
  private static final Set<String> VARYING =
      Set.of("id", "created", "seconds", "function", "traceback", "supervisor");

  @Test
  void aClientCompiledAgainstTheReleaseRunsOnTodaysJarAndStillCompiles() throws IOException {
    Sandbox then = sandbox();
    Sandbox now = sandbox();
    compile(then, old);
    compile(now, old);
    Sandbox.Running expected = old.start(then, JAVA + "Client");
    Sandbox.Ended actual = today.shell(now, JAVA + "Client").expect(0);
    assertThat(actual.out()).isEqualTo(expected.end().expect(0).out()).endsWith("closed\n");
    // A new overload can leave old classes working, and make their source ambiguous.
    compile(now, today);
  }

  @TestFactory
  Stream<DynamicTest> eachCommandLineGivesTheSameOutputAndExitCode() throws IOException {
    Sandbox then = sandbox();
    Sandbox now = sandbox();
    compile(then, old);
    compile(now, old);
    return Files.readAllLines(RESOURCES.resolve("command-lines.txt")).stream()
        .filter(row -> !row.isBlank() && !row.startsWith("#"))
        .map(row -> row.split(" +", 3))
        .map(
            row ->
                dynamicTest(
                    row[2], () -> compare(then, now, Integer.parseInt(row[0]), row[1], row[2])));
  }

  private void compare(Sandbox then, Sandbox now, int exit, String kind, String line) {
    Sandbox.Running running = old.start(then, line);
    Sandbox.Ended actual = today.shell(now, line);
    Sandbox.Ended expected = running.end();
    assertThat(expected.exit())
        .as("the release's exit; it said%n%s", expected.err())
        .isEqualTo(exit);
    assertThat(expected.out().isEmpty()).as("the release is silent").isEqualTo(kind.equals("none"));
    actual.expect(exit);
    if (kind.equals("json")) {
      assertHasAllOf("stdout", values(actual), values(expected), VARYING);
      assertThat(actual.lines()).hasSameSizeAs(expected.lines());
    } else {
      // Each byte is a character in this encoding, so all are compared and a difference is legible.
      assertThat(new String(actual.bytes(), ISO_8859_1))
          .isEqualTo(new String(expected.bytes(), ISO_8859_1));
    }
  }
}
