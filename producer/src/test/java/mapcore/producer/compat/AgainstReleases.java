package mapcore.producer.compat;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import mapcore.common.value.Json;
import mapcore.producer.rig.Javac;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.FieldSource;
import tools.jackson.databind.JsonNode;

/** Tests that hold today's code against each release in turn. */
@Tag("slow")
@ParameterizedClass(name = "release {0}")
@FieldSource("mapcore.producer.compat.Release#ALL")
abstract class AgainstReleases {
  static final Path RESOURCES =
      Sandbox.PROJECT.resolve("producer/src/test/resources/mapcore/producer/compat");

  /** Runs {@code Client} or another of the user's classes on a build's library. */
  static final String JAVA =
      "\"$JAVA_HOME/bin/java\" -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -cp \"$MAPCORE/lib/mapcore.jar:lab/classes\" ";

  final Build today = Build.TODAY;
  Build old;
  @Parameter Release release;
  @TempDir Path directory;
  private final List<Sandbox> sandboxes = new ArrayList<>();

  @BeforeEach
  void buildRelease() {
    old = release.build();
  }

  @AfterEach
  void closeSandboxes() {
    sandboxes.forEach(Sandbox::close);
  }

  /** A new sandbox with the files of a user of the release, and the release's examples. */
  Sandbox sandbox() throws IOException {
    Sandbox sandbox = new Sandbox(Files.createTempDirectory(directory, "box"));
    sandboxes.add(sandbox);
    copy(RESOURCES.resolve("user"), sandbox.work());
    copy(old.examples(), sandbox.work().resolve("examples"));
    return sandbox;
  }

  /** Compiles the user's Java against a build, into lab/classes. */
  static void compile(Sandbox sandbox, Build against) {
    Path lab = sandbox.work().resolve("lab");
    Javac.compile(
        lab.resolve("classes"),
        against.jar().toString(),
        lab.resolve("Client.java"),
        lab.resolve("Model.java"));
  }

  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> files = Files.walk(from)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        Path copy = to.resolve(from.relativize(file));
        Files.createDirectories(copy.getParent());
        Files.copy(file, copy);
      }
    }
  }

  /**
   * Asserts that today's JSON has all of the release's. Objects may have gained members, except in
   * the user's own values.
   *
   * @param varying members that differ from run to run, of which only the type is compared
   */
  static void assertHasAllOf(String where, JsonNode now, JsonNode then, Set<String> varying) {
    assertThat(now.getNodeType()).as("the type of %s", where).isEqualTo(then.getNodeType());
    if (then.isArray()) {
      assertThat(now.size()).as("the length of %s in %s", where, now).isEqualTo(then.size());
      for (int i = 0; i < then.size(); i++) {
        assertHasAllOf(where + "[" + i + "]", now.get(i), then.get(i), varying);
      }
    } else if (then.isObject()) {
      for (String name : then.propertyNames()) {
        String member = where + "." + name;
        if (varying.contains(name)) {
          assertThat(now.path(name).getNodeType())
              .as("the type of %s", member)
              .isEqualTo(then.get(name).getNodeType());
        } else if (name.equals("point") || name.equals("result")) {
          assertThat(now.path(name).toString()).as(member).isEqualTo(then.get(name).toString());
        } else {
          assertHasAllOf(member, now.path(name), then.get(name), varying);
        }
      }
    } else {
      assertThat(now.toString()).as(where).isEqualTo(then.toString());
    }
  }

  /** All JSON values on a command's stdout, as one array. */
  static JsonNode values(Sandbox.Ended ended) {
    var all = Json.mapper().createArrayNode();
    try (var values = Json.mapper().createParser(ended.bytes())) {
      while (values.nextToken() != null) {
        all.add((JsonNode) values.readValueAsTree());
      }
    }
    return all;
  }
}
