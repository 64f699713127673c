package mapcore.producer.rig;

import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import mapcore.common.Threads;
import org.apache.sshd.common.channel.Channel;
import org.apache.sshd.common.channel.ChannelListener;
import org.apache.sshd.common.session.Session;
import org.apache.sshd.common.session.SessionListener;

/**
 * Counts the logins under way at a stand-in server as a busy sshd does for MaxStartups: from the
 * connection until some time after the client was told of its success, just before its first
 * channel opens.
 */
public final class Lobby implements SessionListener, ChannelListener {
  private final Duration linger;
  private final Set<Session> inside = new HashSet<>();
  private int most;

  public Lobby(Duration linger) {
    this.linger = linger;
  }

  @Override
  public synchronized void sessionCreated(Session session) {
    inside.add(session);
    most = Math.max(most, inside.size());
  }

  @Override
  public void channelInitialized(Channel channel) {
    Threads.sleep(linger.toMillis());
    sessionClosed(channel.getSession());
  }

  @Override
  public synchronized void sessionClosed(Session session) {
    inside.remove(session);
  }

  /** The most logins that were under way at once. */
  public synchronized int most() {
    return most;
  }
}
