package mapcore.producer.rig;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;
import mapcore.common.shell.Shell;
import org.awaitility.Awaitility;

/** A real terminal, on a tmux server of the sandbox's own. */
public final class Tmux implements AutoCloseable {
  private final Sandbox sandbox;

  /** Opens a window that runs a line of sh, or skips the test if there is no tmux. */
  public Tmux(Sandbox sandbox, int columns, String line) {
    assumeTrue(PrivateSshd.program("tmux").isPresent(), "needs tmux");
    this.sandbox = sandbox;
    tmux("new-session -d -x " + columns + " -y 50 /bin/sh -c " + Shell.quote(line));
  }

  public void type(String keys) {
    tmux("send-keys -l " + Shell.quote(keys));
  }

  /** Waits until the window shows all of these, and returns what it shows. */
  public String await(String... texts) {
    AtomicReference<String> shown = new AtomicReference<>();
    Awaitility.await()
        .atMost(Sandbox.DEADLINE)
        .pollDelay(Duration.ZERO)
        .untilAsserted(
            () -> {
              shown.set(tmux("capture-pane -p").stripTrailing());
              assertThat(shown.get()).contains(texts);
            });
    return shown.get();
  }

  private String tmux(String arguments) {
    // A relative name, since a socket's path has to be short.
    return sandbox.shell("tmux -u -f /dev/null -S tmux.socket " + arguments).expect(0).out();
  }

  @Override
  public void close() {
    tmux("kill-server");
  }
}
