package mapcore.producer.ssh;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mapcore.common.value.ContentHash;
import mapcore.producer.rig.PrivateSshd;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LaunchTest extends SshTestBase {
  private static final List<String> WORD = List.of("-Dword=it's $HOME \\n!");

  private Logins launching(@Nullable String launcher, @Nullable String java, @Nullable String setup)
      throws IOException {
    return logins(new LaunchOptions(null, launcher, java, setup, null).orElse(configured()));
  }

  private static Process launch(Logins logins) throws IOException {
    return logins.launchConsumer(ALPHA, jar(0), WORD, false);
  }

  private static void assertEchoes(Process process) throws Exception {
    byte[] sent = noise(100_000, 2);
    ByteArrayOutputStream expected = new ByteArrayOutputStream();
    expected.writeBytes("--pipe it's $HOME \\n!\n".getBytes(UTF_8));
    expected.writeBytes(sent);
    assertThat(Arrays.mismatch(exchange(process, sent), expected.toByteArray())).isEqualTo(-1);
    assertThat(process.waitFor()).isZero();
  }

  /** A java that is ready at once, and runs {@code body} in place of the jar. */
  private String standInJava(String version, String body) throws IOException {
    return executable(
            dir.resolve("jdk/bin/java"),
            "[ \"$1\" = -version ] && { echo 'openjdk version \""
                + version
                + "\"' >&2; exit; }\n"
                + body)
        .toString();
  }

  private Path cache() {
    return sshd.home().resolve(".cache/mapcore");
  }

  private Path cached(int seed) throws IOException {
    return cache().resolve("consumer-" + ContentHash.of(jar(seed)) + ".jar");
  }

  private List<Path> cacheFiles() throws IOException {
    try (Stream<Path> files = Files.list(cache())) {
      return files.toList();
    }
  }

  @Test
  void theJarIsCopiedOnceAndAgainOnlyIfDamaged() throws Exception {
    Logins logins = logins();
    assertEchoes(launch(logins));
    assertThat(Files.getPosixFilePermissions(cache()))
        .isEqualTo(PosixFilePermissions.fromString("rwx------"));
    Path link = Files.createLink(dir.resolve("first"), cached(0));
    assertEchoes(launch(logins));
    assertThat(Files.isSameFile(link, cached(0))).isTrue();

    Files.write(cached(0), new byte[jar(0).length]);
    assertEchoes(launch(logins));
    assertThat(cacheFiles()).containsExactly(cached(0));
    assertThat(notices).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "dash | .profile | printf Welcome; read -r line; PATH=$HOME/own:$PATH",
        "bash | .bash_profile | printf Welcome; cat; PATH=$HOME/own:$PATH",
        "zsh | .zprofile | printf Welcome; cat; path=($HOME/own $path)",
        "tcsh | .login | printf Welcome; set path = ($HOME/own $path)",
        "fish | .config/fish/config.fish | printf Welcome; status is-login; and set -x PATH $HOME/own $PATH"
      })
  void theLoginShellsPathIsUsedPastItsBanner(String name, String profile, String text)
      throws Exception {
    Optional<Path> shell = PrivateSshd.program(name);
    assumeTrue(shell.isPresent(), "needs " + name);
    sshd =
        server(
            "ForceCommand printf Banner; exec env SHELL="
                + shell.get()
                + " "
                + shell.get()
                + " -c \"$SSH_ORIGINAL_COMMAND\"");
    Files.createDirectories(sshd.home().resolve(profile).getParent());
    // Without this directory fish builds completions in the background.
    Files.createDirectories(sshd.home().resolve(".local/share/fish/generated_completions"));
    Files.writeString(sshd.home().resolve(profile), text + "\n");
    executable(
        sshd.home().resolve("own/java"),
        "touch \"$0.used\"; exec " + System.getProperty("java.home") + "/bin/java \"$@\"");
    assertEchoes(launch(logins()));
    assertThat(sshd.home().resolve("own/java.used")).exists();
  }

  @Test
  void theSetUpSeesTheProfilesFunctionsAndTheConsumerIsNice() throws IOException {
    String java = standInJava("21.0.1", "echo \"$LOADED\" $(nice)");
    Files.writeString(
        sshd.home().resolve(".profile"),
        "module() { export LOADED=$2; }\n",
        StandardOpenOption.APPEND);
    assertThat(launch(launching(null, java, "module load jdk")).getInputStream())
        .hasContent("jdk 19");
  }

  @Test
  void aFailedSetUpIsShown() {
    assertThatThrownBy(() -> launch(launching(null, null, "echo no such module >&2; false")))
        .hasMessageContainingAll("alpha: --remote-setup failed", "exit 1", "no such module");
  }

  @Test
  void aProfileThatEndsTheLoginIsNamed() throws IOException {
    Files.writeString(sshd.home().resolve(".profile"), "echo account expired; exit 4\n");
    assertThatThrownBy(() -> launch(logins()))
        .hasMessageContainingAll("alpha: the login profile failed", "exit 4");
  }

  @Test
  void aMissingOrOldJavaIsNamedWithItsMend() throws IOException {
    assertThatThrownBy(() -> launch(launching(null, null, "PATH=/nonexistent; unset JAVA_HOME")))
        .hasMessageStartingWith(
            "alpha: java not found on the login PATH; install Java 17 or pass --remote-java");
    assertThatThrownBy(() -> launch(launching(null, "/no/java", null)))
        .hasMessageContaining("alpha: /no/java not found");
    for (Map.Entry<String, String> old : Map.of("1.8.0_392", "8", "11.0.2", "11").entrySet()) {
      String java = standInJava(old.getKey(), "");
      assertThatThrownBy(() -> launch(launching(null, java, null)))
          .hasMessageContaining(java + " is Java " + old.getValue() + "; install Java 17");
    }
  }

  @Test
  void aLauncherReplacesTheBuiltInClient() throws Exception {
    PrivateSshd.assumeOpenSsh();
    assertEchoes(
        launch(
            logins(
                new LaunchOptions(null, "ssh -F " + sshd.config() + " {host}", null, null, null))));
  }

  @Test
  void aLauncherThatIsMissingOrWouldDropThePortIsRefused() {
    assertThatThrownBy(() -> launch(launching("no-such-launcher {host}", null, null)))
        .hasMessageContainingAll("alpha: launcher not found", "no-such-launcher");
    assertThatThrownBy(
            () -> start(launching("true {host}", null, null), Host.parse("alpha:2222"), "true"))
        .hasMessageContaining("{port}");
  }

  @Test
  void twentyHostsThatShareAHomeAndAServerInstallAtOnce() throws Exception {
    String java = standInJava("17.0.1", "cat \"$2\"");
    Logins logins =
        logins(
            new LaunchOptions(null, null, java, null, null)
                .orElse(configured(sshd.hostBlock("node*"))));
    byte[] jar = jar(0);
    for (var launch : onNodes(20, node -> logins.launchConsumer(node, jar, List.of(), false))) {
      assertThat(Arrays.mismatch(launch.get().getInputStream().readAllBytes(), jar)).isEqualTo(-1);
    }
    assertThat(cacheFiles()).containsExactly(cached(0));
    PrivateSshd.assumeOpenSsh();
    assertThat(sshd.log()).doesNotContain("MaxStartups");
  }

  @Test
  void oldJarsAndAbandonedCopiesArePruned() throws IOException {
    Files.createDirectories(cache());
    List<Path> old = new ArrayList<>();
    for (String name :
        Stream.concat(
                IntStream.range(0, 10).mapToObj(i -> "consumer-" + i + ".jar"),
                Stream.of("other", "consumer-part.old"))
            .toList()) {
      old.add(
          Files.setLastModifiedTime(
              Files.createFile(cache().resolve(name)),
              FileTime.from(Instant.now().minus(Duration.ofDays(old.size() + 1)))));
    }
    List<Path> kept = new ArrayList<>(old.subList(0, 7));
    kept.addAll(
        List.of(
            cached(0),
            cache().resolve("other"),
            Files.createFile(cache().resolve("consumer-part.busy"))));
    launch(launching(null, standInJava("17", ""), null));
    assertThat(cacheFiles()).containsExactlyInAnyOrderElementsOf(kept);
  }

  @Test
  void anUnwritableHomeFallsBackOnTheTemporaryDirectory() throws IOException {
    Files.createFile(sshd.home().resolve(".cache"));
    String java = standInJava("17", "echo \"$3\"");
    assertThat(launch(launching(null, java, "export TMPDIR=" + dir)).getInputStream())
        .asString(UTF_8)
        .startsWith(dir + "/mapcore-");
    assertThatThrownBy(() -> launch(launching(null, java, "export TMPDIR=/dev/null")))
        .hasMessageContainingAll("alpha: cannot write to", "XDG_CACHE_HOME");
  }

  @Test
  void aCopyThatDoesNotFitLeavesNothingBehind() throws IOException {
    Logins logins = launching(null, standInJava("17", ""), "ulimit -c 0; ulimit -f 20");
    assertThatThrownBy(() -> launch(logins))
        .hasMessageContainingAll("alpha: cannot copy the consumer's jar", "free some space");
    assertThat(cacheFiles()).isEmpty();
  }

  @Test
  void aDirectConsumerReadsItsSetUpAndOutlivesTheLaunchAndAHangUp() throws Exception {
    Path pid = dir.resolve("pid");
    Logins logins = logins();
    Process process = logins.launchConsumer(ALPHA, jar(0), List.of("-Dafterwards=" + pid), true);
    process.getOutputStream().write('x');
    process.getOutputStream().flush();
    assertThat(process.getInputStream().readNBytes(13)).asString().isEqualTo("--pipe null\nx");
    logins.close();
    await().until(() -> Files.exists(pid) && Files.size(pid) > 0);
    ProcessHandle consumer = ProcessHandle.of(Long.parseLong(Files.readString(pid))).orElseThrow();
    closing(consumer::destroyForcibly);
    local("/bin/sh", "-c", "kill -HUP " + consumer.pid());
    await().during(Duration.ofMillis(500)).until(() -> consumer.info().command().isPresent());
  }
}
