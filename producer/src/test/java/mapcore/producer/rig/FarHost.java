package mapcore.producer.rig;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import mapcore.common.shell.Shell;

/**
 * A host that shares no folder with a sandbox's master. Each login gets a mount namespace in which
 * the sandbox and the checkout are empty, but for the host's own folder. The system's programs
 * stay.
 */
public final class FarHost {
  private FarHost() {}

  /** Starts its sshd, which is known as {@code far}. Skips the test where that cannot be done. */
  public static PrivateSshd start(Sandbox sandbox) throws IOException, InterruptedException {
    String unshare = System.getProperty("user.name").equals("root") ? "unshare -m" : "unshare -rm";
    assumeTrue(
        new ProcessBuilder("/bin/sh", "-c", unshare + " true").start().waitFor() == 0,
        "needs root, or user namespaces");
    Path own = Files.createDirectory(sandbox.root().resolve("far"));
    Path login =
        Files.writeString(
            own.resolve("login.sh"),
            """
            set -e
            own=%s
            cd "$own"
            mount -t tmpfs none %s
            mount -t tmpfs none %s
            mkdir "$own"
            mount --no-canonicalize --bind . "$own"
            cd "$HOME"
            exec "$SHELL" -c "$SSH_ORIGINAL_COMMAND"
            """
                .formatted(quote(own), quote(sandbox.root()), quote(Sandbox.PROJECT)));
    PrivateSshd sshd =
        PrivateSshd.start(
            own, "ForceCommand " + unshare + " /bin/sh " + quote(login), "AcceptEnv LANG LC_*");
    Files.writeString(sshd.config(), sshd.hostBlock("far"));
    return sshd;
  }

  private static String quote(Path path) {
    return Shell.quote(path.toString());
  }
}
