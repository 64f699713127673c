package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import mapcore.common.shell.Shell;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The release archive, as someone without the checkout gets it. */
class ReleaseIT extends EndToEnd {
  private static final List<String> SCAN =
      List.of("--spread", "--grid", "mass=91", "--grid", "width=1,5");

  /** The closed form at these two points, which the example prints when it is run by itself. */
  private static final List<String> ANSWER = List.of("18.184562", "36.755005");

  private Path home;

  @BeforeEach
  void unpackReadOnlyOnAPathWithSpaces() throws IOException {
    Path archive =
        files(Sandbox.PROJECT.resolve("producer/target"), 1)
            .filter(file -> file.toString().endsWith(".tar.gz"))
            .findFirst()
            .orElseThrow();
    sandbox
        .shell(
            "mkdir 'my tools' links && tar -xzf "
                + Shell.quote(archive.toString())
                + " -C 'my tools' && mv 'my tools'/* 'my tools/map core'"
                + " && ln -s '../my tools/map core/bin/mapcore' links/mc && chmod -R a-w 'my tools'")
        .expect(0);
    home = sandbox.work().resolve("my tools/map core");
  }

  @AfterEach
  void makeDeletable() {
    sandbox.shell("chmod -R u+w 'my tools'");
  }

  private static Stream<Path> files(Path directory, int depth) throws IOException {
    try (Stream<Path> tree = Files.walk(directory, depth)) {
      return tree.filter(Files::isRegularFile).toList().stream();
    }
  }

  private Sandbox.Ended scan(List<String> cores) {
    List<String> command =
        new ArrayList<>(
            List.of(
                sandbox.work().resolve("links/mc").toString(),
                "run",
                "-q",
                "--python",
                home.resolve("examples/resonance.py") + ":xsec"));
    command.addAll(SCAN);
    command.addAll(cores);
    return sandbox.startProgram(command).end().expect(0);
  }

  @Test
  void itRunsTheExampleThroughALinkHereAndOverSshAndListsEveryLibrary() throws IOException {
    List<Path> before = files(home, Integer.MAX_VALUE).toList();
    assertThat(scan(List.of("-j", "1")).lines()).isEqualTo(ANSWER);
    assertThat(scan(Stream.concat(viaSsh().stream(), Stream.of("-S", "1/alpha")).toList()).lines())
        .isEqualTo(ANSWER);
    assertThat(sandbox.shell("links/mc --version").expect(0).out())
        .matches("mapcore \\d+\\.\\d+\\.\\d+\n");
    assertThat(files(home, Integer.MAX_VALUE)).containsExactlyInAnyOrderElementsOf(before);
    assertThat(before)
        .map(file -> file.getFileName().toString())
        .contains("MultiCore.m", "mapcore.1", "_mapcore");
    String notices = Files.readString(home.resolve("THIRD-PARTY.md"));
    assertThat(
            files(home.resolve("lib"), 2)
                .map(jar -> jar.getFileName().toString())
                .filter(name -> !name.matches("mapcore.*|consumer.jar")))
        .isNotEmpty()
        .allSatisfy(
            name ->
                assertThat(notices).contains("`" + name.replaceFirst("-\\d+\\.\\d.*", "") + "`"));
  }

  @Test
  @Tag("slow")
  void itStartsWithoutAWarningOnEveryJavaOfThisMachine() throws IOException {
    Path own = Path.of(System.getProperty("java.home")).toRealPath();
    Set<Path> javas = new TreeSet<>(Set.of(own));
    for (Path release :
        files(own.getParent(), 2).filter(file -> file.endsWith("release")).toList()) {
      if (Pattern.compile("JAVA_VERSION=\"(1[7-9]|[2-9]\\d)")
          .matcher(Files.readString(release))
          .find()) {
        javas.add(release.getParent());
      }
    }
    for (Path java : javas) {
      sandbox.set("JAVA_HOME", java.toString());
      Sandbox.Ended ended = scan(List.of("-j", "1"));
      assertThat(ended.lines()).isEqualTo(ANSWER);
      assertThat(ended.err()).as("stderr on %s", java).isEmpty();
    }
  }
}
