package mapcore.producer.ssh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import mapcore.common.Fault;
import mapcore.producer.rig.PrivateSshd;
import org.junit.jupiter.api.Test;

class ChannelTest extends SshTestBase {
  private long connectionsMade() throws IOException {
    return sshd.log().lines().filter(line -> line.startsWith("Accepted")).count();
  }

  private static Process running(Logins logins, Host host, String command) throws IOException {
    Process process = start(logins, host, "echo; " + command);
    assertThat(process.getInputStream().read()).isEqualTo('\n');
    return process;
  }

  @Test
  void bytesTheEndOfStdinStderrAndTheExitCodeAllArrive() throws Exception {
    Process process = start(logins(), ALPHA, "cat; echo oops >&2; exit 7");
    byte[] sent = noise(12 << 20, 1);
    assertThat(Arrays.mismatch(exchange(process, sent), sent)).isEqualTo(-1);
    assertThat(process.waitFor()).isEqualTo(7);
    assertThat(process.getErrorStream()).hasContent("oops");
    assertThatThrownBy(() -> process.getOutputStream().write(1)).isInstanceOf(IOException.class);
  }

  @Test
  void stderrThatNobodyReadsHoldsNothingUp() throws IOException {
    assertThat(start(logins(), ALPHA, "head -c 5000000 /dev/zero >&2; echo done").getInputStream())
        .hasContent("done");
  }

  @Test
  void destroyEndsTheRemoteStdinAndLeavesOtherChannelsAlone() throws IOException {
    Logins logins = logins();
    Process other = running(logins, ALPHA, "cat");
    Process process = running(logins, ALPHA, "cat; touch " + dir.resolve("ended"));
    process.destroy();
    assertThat(process.isAlive()).isFalse();
    await().until(() -> Files.exists(dir.resolve("ended")));
    assertThat(exchange(other, new byte[] {42})).containsExactly(42);
  }

  @Test
  void commandsShareOneConnectionUpToMaxSessions() throws IOException {
    sshd = server("MaxSessions 3");
    Logins logins = logins();
    for (int i = 1; i <= 4; i++) {
      running(logins, ALPHA, "cat");
      assertThat(connectionsMade()).isEqualTo(i <= 3 ? 1 : 2);
    }
  }

  @Test
  void aLostConnectionEndsItsCommandsAndIsMadeAgain() throws Exception {
    Logins logins = logins();
    Process process = running(logins, ALPHA, "cat");
    sshd.connections().forEach(ProcessHandle::destroyForcibly);
    assertThat(process.waitFor()).isEqualTo(255);
    assertThat(process.getErrorStream()).hasContent("the SSH connection to alpha was closed");
    assertThat(greet(logins)).isEqualTo("hello");
  }

  @Test
  void keepalivesKeepAnIdleLinkAndEndASilentOneUnderAStuckWriter() throws Exception {
    PrivateSshd.assumeOpenSsh();
    Process process =
        running(logins("ServerAliveInterval 1", "ServerAliveCountMax 3"), ALPHA, "cat");
    assertThat(process.waitFor(6500, TimeUnit.MILLISECONDS)).isFalse();
    for (ProcessHandle connection : sshd.connections()) {
      local("/bin/sh", "-c", "kill -STOP " + connection.pid());
    }
    assertThatThrownBy(() -> process.getOutputStream().write(new byte[16 << 20]))
        .isInstanceOf(IOException.class);
    assertThat(process.waitFor()).isEqualTo(255);
    assertThat(process.getInputStream().read()).isEqualTo(-1);
    assertThat(process.getErrorStream()).hasContent("the SSH connection to alpha went silent");
  }

  @Test
  void aScriptRunsAfterTheProfileWithoutItsTextAndStopsAtItsDeadline() throws IOException {
    Files.writeString(
        sshd.home().resolve(".profile"),
        "printf Welcome; printf Notice >&2; export GREETING=hi\n",
        StandardOpenOption.APPEND);
    Logins logins = logins();
    assertThat(
            logins.run(
                ALPHA, "cat; printf '%s\\\\ é!' \"$GREETING\"; printf e >&2; exit 3", DEADLINE))
        .isEqualTo(new CommandOutput(3, "hi\\ é!", "e"));
    assertThat(logins.run(ALPHA, "sleep 60", Duration.ofSeconds(5)).exit())
        .isEqualTo(CommandOutput.TIMED_OUT);
  }

  @Test
  void closingEndsEveryCommandAndRefusesNewOnes() throws Exception {
    Logins logins = logins();
    Process process = running(logins, ALPHA, "cat; touch " + dir.resolve("ended"));
    logins.close();
    assertThat(process.waitFor()).isEqualTo(255);
    await().until(() -> Files.exists(dir.resolve("ended")));
    assertThatThrownBy(() -> greet(logins)).isInstanceOf(Fault.class);
  }
}
