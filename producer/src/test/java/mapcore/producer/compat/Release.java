package mapcore.producer.compat;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import mapcore.common.files.Directories;
import mapcore.producer.rig.Sandbox;

/** A released version, which is built from this repository's history when it is first needed. */
record Release(String version, String commit) {
  /** Every release that today's code must stay compatible with. */
  static final List<Release> ALL =
      List.of(new Release("0.1.0", "15c8cc379b3e81d3d973ce851028e3f346b88207"));

  /** Not in target or in XDG_CACHE_HOME, which tests have in target: mvn clean would empty it. */
  private static final Path BUILDS =
      Path.of(System.getProperty("user.home"), ".cache", "mapcore-releases");

  /** Enough for Maven to download all that an old release depends on. */
  private static final long STEP_MINUTES = 20;

  /** The release as installed. The test is skipped if it has not been built and cannot be. */
  Build build() {
    Path folder = BUILDS.resolve(commit);
    try {
      // The JVMs that run tests side by side build once, as do the threads of each.
      synchronized (Release.class) {
        Files.createDirectories(BUILDS);
        try (FileChannel lock = FileChannel.open(BUILDS.resolve(commit + ".lock"), CREATE, WRITE)) {
          lock.lock();
          if (!Files.exists(folder.resolve("complete"))) {
            make(folder);
          }
        }
      }
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException("cannot build release " + version + " in " + folder, e);
    }
    return new Build(folder.resolve("dist"), folder.resolve("examples"));
  }

  private void make(Path folder) throws IOException, InterruptedException {
    assumeTrue(
        isInHistory(),
        "release %s needs git, and commit %s in this clone; try git fetch --unshallow"
            .formatted(version, commit));
    Directories.deleteTree(folder);
    Path source = Files.createDirectories(folder.resolve("source"));
    Path log = folder.resolve("build.log");
    String archive = source.resolve("source.tar").toString();
    step(log, Sandbox.PROJECT, List.of("git", "archive", "--output", archive, commit));
    step(log, source, List.of("tar", "-xf", archive));
    List<String> maven =
        new ArrayList<>(List.of("mvn", "-B", "-q", "-Dmaven.test.skip=true", "-Dquick", "package"));
    // Failsafe names the repository of the build that runs this test.
    if (System.getProperty("localRepository") != null) {
      maven.add("-Dmaven.repo.local=" + System.getProperty("localRepository"));
    }
    step(log, source, maven);
    Files.move(source.resolve("producer/target/dist"), folder.resolve("dist"));
    Files.move(source.resolve("examples"), folder.resolve("examples"));
    Directories.deleteTree(source);
    step(log, folder, List.of(folder.resolve("dist/libexec/prepare").toString()));
    Files.createFile(folder.resolve("complete"));
  }

  private boolean isInHistory() throws InterruptedException {
    try {
      return new ProcessBuilder("git", "cat-file", "-e", commit + "^{commit}")
              .directory(Sandbox.PROJECT.toFile())
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start()
              .waitFor()
          == 0;
    } catch (IOException noGit) {
      return false;
    }
  }

  private static void step(Path log, Path directory, List<String> command)
      throws IOException, InterruptedException {
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(directory.toFile())
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    Process process = builder.start();
    try {
      assertThat(process.waitFor(STEP_MINUTES, TimeUnit.MINUTES) && process.exitValue() == 0)
          .as("%s succeeded; it said:%n%s", command, Files.readString(log))
          .isTrue();
    } finally {
      process.destroyForcibly();
    }
  }

  @Override
  public String toString() {
    return version;
  }
}
