package mapcore.producer.rig;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import mapcore.common.Threads;
import org.apache.sshd.common.keyprovider.FileKeyPairProvider;
import org.apache.sshd.core.CoreModuleProperties;
import org.apache.sshd.server.Environment;
import org.apache.sshd.server.SshServer;
import org.apache.sshd.server.channel.ChannelSession;
import org.apache.sshd.server.command.AbstractCommandSupport;
import org.apache.sshd.server.config.keys.AuthorizedKeysAuthenticator;

/** The server behind {@link PrivateSshd} on a machine without OpenSSH. */
final class MinaSshd {
  private final SshServer server = SshServer.setUpDefaultServer();
  private final List<Process> children = new CopyOnWriteArrayList<>();
  private final Path home;

  MinaSshd(Path hostKey, Path authorizedKeys, Path home, Lobby lobby) throws IOException {
    this.home = home;
    server.setHost("127.0.0.1");
    server.setKeyPairProvider(new FileKeyPairProvider(hostKey));
    // One that is shared refuses a second login while the first has it read the file.
    server.setPublickeyAuthenticator(
        (user, key, session) ->
            user.equals(System.getProperty("user.name"))
                && new AuthorizedKeysAuthenticator(authorizedKeys)
                    .authenticate(user, key, session));
    server.setCommandFactory((channel, command) -> new Exec(command));
    server.addSessionListener(lobby);
    server.addChannelListener(lobby);
    // A login that lingers holds a worker.
    CoreModuleProperties.NIO_WORKERS.set(server, 32);
    server.start();
  }

  int port() {
    return server.getPort();
  }

  void close() {
    server.close(true);
    for (Process child : children) {
      child.descendants().toList().forEach(ProcessHandle::destroyForcibly);
      child.destroyForcibly();
    }
  }

  /** MINA's own process command polls its streams and does not pass on the end of stdin. */
  private final class Exec extends AbstractCommandSupport {
    private Process child;

    Exec(String command) {
      super(command, null);
    }

    @Override
    public void start(ChannelSession channel, Environment environment) throws IOException {
      ProcessBuilder builder =
          new ProcessBuilder("/bin/sh", "-c", getCommand()).directory(home.toFile());
      builder.environment().clear();
      builder
          .environment()
          .putAll(Map.of("HOME", home.toString(), "SHELL", "/bin/sh", "PATH", "/usr/bin:/bin"));
      child = builder.start();
      children.add(child);
      Threads.start("mina-exec", this);
    }

    @Override
    public void run() {
      Threads.start(
          "mina-stdin",
          () -> copy(getInputStream(), child.getOutputStream(), child.getOutputStream()));
      Thread stderr =
          Threads.start(
              "mina-stderr",
              () -> copy(child.getErrorStream(), getErrorStream(), child.getErrorStream()));
      copy(child.getInputStream(), getOutputStream(), child.getInputStream());
      Threads.join(stderr, 1000);
      onExit(child.onExit().join().exitValue());
    }

    private static void copy(InputStream from, OutputStream to, Closeable childsEnd) {
      byte[] chunk = new byte[1 << 15];
      try (childsEnd) {
        for (int n = from.read(chunk); n >= 0; n = from.read(chunk)) {
          to.write(chunk, 0, n);
          to.flush();
        }
      } catch (IOException e) {
        // One side has gone, and the child sees its end closed.
      }
    }
  }
}
