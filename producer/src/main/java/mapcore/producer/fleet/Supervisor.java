package mapcore.producer.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import mapcore.common.Fault;
import mapcore.common.ProcessIdentity;
import mapcore.common.Threads;
import mapcore.common.amqp.Names;
import mapcore.common.value.Json;
import mapcore.producer.run.Notices;

/** The background process that holds a fleet's launches, and its embedded broker if it has one. */
public final class Supervisor {
  /** Any local user can connect, so a request is cut off unless it is short and prompt. */
  private static final int REQUEST_MILLIS = 10_000;

  private static final int REQUEST_BYTES = 4 << 20;
  private static final int OWNER_CHECK_MILLIS = 500;

  /** A larger log is cut down to its second half. */
  private static final long LOG_BYTES = 1 << 20;

  private final Control.Start start;
  private final FleetHome home;
  private final String token = Names.newId() + Names.newId();
  private final List<Socket> listeners = new CopyOnWriteArrayList<>();
  private final SavedFleet fleet;
  private volatile boolean stopped;

  private Supervisor(Control.Start start) {
    this.start = start;
    home = new FleetHome(Path.of(start.home()), start.fleet());
    fleet =
        new SavedFleet(
            OwnFleet.named(start.fleet(), start.broker(), this::tell),
            home.file(),
            FleetFile.read(home.file()));
  }

  /** Runs the fleet that {@code stdin} describes, until it is stopped or its owner ends. */
  public static void run(InputStream stdin) throws IOException {
    new Supervisor(Json.read(stdin.readAllBytes(), Control.Start.class)).serve();
  }

  private void serve() throws IOException {
    Runtime.getRuntime().addShutdownHook(new Thread(fleet::close));
    try (fleet;
        ServerSocket server = new ServerSocket(0, 0, InetAddress.getLoopbackAddress())) {
      server.setSoTimeout(OWNER_CHECK_MILLIS);
      fleet.list();
      fleet.update(
          file ->
              file.started(
                  start.choice(),
                  new FleetFile.Contact(ProcessIdentity.current(), server.getLocalPort(), token)));
      tell(Notices.Level.INFO, "started on " + fleet.broker());
      ProcessIdentity owner = start.owner();
      // With its directory deleted, nobody could reach the fleet to stop it.
      while (!stopped && Files.exists(home.file()) && (owner == null || owner.find().isPresent())) {
        accept(server);
      }
      if (owner != null) {
        fleet.close();
        home.delete();
      }
    }
  }

  private void accept(ServerSocket server) throws IOException {
    try {
      Socket client = server.accept();
      Threads.start("control", () -> answer(client));
    } catch (SocketTimeoutException e) {
      // It is time to look at the owner again.
    }
  }

  private void answer(Socket client) {
    Control.Verb verb = null;
    try (client) {
      client.setSoTimeout(REQUEST_MILLIS);
      Control.Request request =
          Json.read(
              new BufferedInputStream(client.getInputStream()).readNBytes(REQUEST_BYTES),
              Control.Request.class);
      if (MessageDigest.isEqual(token.getBytes(UTF_8), request.token().getBytes(UTF_8))) {
        verb = request.verb();
        Control.send(client, perform(request, client));
      }
    } catch (IOException | RuntimeException e) {
      tell(Notices.Level.DETAIL, "a request came to nothing: " + Fault.describe(e));
    } finally {
      if (verb == Control.Verb.STOP) {
        stopped = true;
      }
    }
  }

  private Control.Reply perform(Control.Request request, Socket client) {
    listeners.add(client);
    try {
      return switch (request.verb()) {
        case BROKER -> Control.Reply.of(fleet.broker());
        case LIST -> Control.Reply.of(fleet.list());
        case RESTORE -> Control.Reply.of(fleet.restore());
        case ADD -> Control.Reply.of(fleet.add(request.launches()));
        case REMOVE -> Control.Reply.of(fleet.remove(request.pattern(), request.drain()));
        case STOP -> {
          fleet.stop();
          yield Control.Reply.of(List.of());
        }
      };
    } catch (Fault e) {
      return Control.Reply.failing(Fault.describe(e));
    } finally {
      synchronized (this) {
        listeners.remove(client);
      }
    }
  }

  /** Writes to the log, and to the commands that are waiting for an answer. */
  private synchronized void tell(Notices.Level level, String text) {
    if (level != Notices.Level.WARNING && level != Notices.Level.INFO) {
      return;
    }
    try {
      if (Files.size(home.log()) > LOG_BYTES) {
        byte[] log = Files.readAllBytes(home.log());
        Files.write(home.log(), Arrays.copyOfRange(log, log.length / 2, log.length));
      }
      System.err.println(
          Instant.now().truncatedTo(java.time.temporal.ChronoUnit.SECONDS) + " " + text);
      for (Socket listener : listeners) {
        Control.send(listener, Control.Reply.telling(text));
      }
    } catch (IOException e) {
      // Neither a full disk nor a command that has gone may stop the fleet.
    }
  }
}
