package mapcore.producer.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;
import mapcore.common.Fault;
import mapcore.common.Threads;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.value.Json;
import mapcore.producer.launch.LaunchRequest;
import mapcore.producer.run.Notices;

/** A fleet in another process, which goes on when this one lets go of it. */
final class SupervisedFleet implements KeptFleet {
  /** A supervisor that is stopped or swamped must not leave a command hanging in silence. */
  private static final int QUICK_MILLIS = 30_000;

  private static final long EXIT_MILLIS = 10_000;

  private final String name;
  private final FleetFile.Contact contact;
  private final Notices notices;

  SupervisedFleet(String name, FleetFile.Contact contact, Notices notices) {
    this.name = name;
    this.contact = contact;
    this.notices = notices;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public BrokerAddress broker() {
    return requireNonNull(ask(Control.Verb.BROKER).broker());
  }

  @Override
  public Added restore() {
    return ask(Control.Verb.RESTORE).added();
  }

  @Override
  public Added add(List<LaunchRequest> requests) {
    return ask(new Control.Request(
            contact.token(), Control.Verb.ADD, requests, CorePattern.ALL, false))
        .added();
  }

  @Override
  public List<CoreInfo> list() {
    return ask(Control.Verb.LIST).added().cores();
  }

  @Override
  public List<CoreInfo> remove(CorePattern pattern, boolean drain) {
    return ask(new Control.Request(contact.token(), Control.Verb.REMOVE, List.of(), pattern, drain))
        .added()
        .cores();
  }

  @Override
  public void stop() {
    try {
      ask(Control.Verb.STOP);
      awaitExit();
    } catch (Fault e) {
      notices.warn(
          "the supervisor of fleet "
              + name
              + " does not stop in order, and is killed; direct consumers may be left");
    }
    // Its consumers end with their pipes.
    contact.process().find().ifPresent(ProcessHandle::destroyForcibly);
    awaitExit();
  }

  private void awaitExit() {
    long deadline = Threads.now() + EXIT_MILLIS;
    while (contact.process().find().isPresent() && Threads.now() < deadline) {
      if (!Threads.sleep(20)) {
        return;
      }
    }
  }

  @Override
  public void close() {}

  private Control.Reply ask(Control.Verb verb) {
    return ask(new Control.Request(contact.token(), verb, List.of(), CorePattern.ALL, false));
  }

  private Control.Reply ask(Control.Request request) {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), contact.port())) {
      // Launches have deadlines of their own, and tell what they wait for.
      socket.setSoTimeout(
          request.verb() == Control.Verb.ADD || request.verb() == Control.Verb.RESTORE
              ? 0
              : QUICK_MILLIS);
      Control.send(socket, request);
      socket.shutdownOutput();
      BufferedReader lines =
          new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        Control.Reply reply = Json.read(line.getBytes(UTF_8), Control.Reply.class);
        if (reply.error() != null) {
          throw Fault.unavailable(reply.error());
        }
        if (reply.notice() == null) {
          return reply;
        }
        notices.info(reply.notice());
      }
      throw new EOFException("it closed the connection");
    } catch (IOException e) {
      throw Fault.unavailable(
          "the supervisor of fleet %s (process %d) does not answer (%s); end it with mapcore fleet stop --fleet %1$s"
              .formatted(name, contact.process().pid(), Fault.describe(e)));
    }
  }
}
