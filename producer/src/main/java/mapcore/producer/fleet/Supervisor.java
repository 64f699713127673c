package mapcore.producer.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import mapcore.common.Fault;
import mapcore.common.ProcessIdentity;
import mapcore.common.Threads;
import mapcore.common.amqp.Names;
import mapcore.common.message.Message;
import mapcore.common.value.Json;
import mapcore.producer.launch.ThisProgram;
import mapcore.producer.run.Notices;

/** The background process that holds a fleet's launches, and its embedded broker if it has one. */
public final class Supervisor {
  /** Any local user can connect, so a request is cut off unless it is short and prompt. */
  private static final int REQUEST_MILLIS = 10_000;

  private static final int REQUEST_BYTES = 4 << 20;
  private static final int OWNER_CHECK_MILLIS = 500;

  /** For the JVM and its broker, on a busy machine. */
  private static final long START_MILLIS = 60_000;

  private final Control.Start start;
  private final FleetHome home;
  private final FleetLog log;
  private final String token = Names.newId() + Names.newId();
  private final List<Socket> listeners = new CopyOnWriteArrayList<>();
  private final SavedFleet fleet;
  private volatile boolean stopped;

  private Supervisor(Control.Start start) {
    this.start = start;
    home = new FleetHome(Path.of(start.home()), start.fleet());
    log = new FleetLog(home.log());
    fleet =
        new SavedFleet(
            OwnFleet.named(start.fleet(), start.broker(), this::tell),
            home,
            home.read(),
            this::tell);
  }

  /** Starts a supervisor in the background, and returns when the fleet's file names it. */
  static void launch(Control.Start start) {
    FleetHome home = new FleetHome(Path.of(start.home()), start.fleet());
    String subject = "fleet " + start.fleet() + " cannot start";
    Process process = ThisProgram.startDetached(List.of("internal-supervisor"), home.log());
    try {
      try (OutputStream stdin = process.getOutputStream()) {
        stdin.write(Json.write(start));
      }
      long deadline = Threads.now() + START_MILLIS;
      while (process.isAlive() && Threads.now() < deadline && Threads.sleep(20)) {
        if (home.read().liveSupervisor().isPresent()) {
          return;
        }
      }
      String cause =
          process.isAlive() ? "no answer; see " + home.log() : new FleetLog(home.log()).lastLine();
      process.destroyForcibly();
      throw Fault.unavailable(subject + ": " + cause.replaceFirst("^mapcore: ", ""));
    } catch (IOException e) {
      throw Fault.unavailable(subject + "; see " + home.log(), e);
    }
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
      ProcessIdentity owner = start.owner();
      FleetFile.Contact contact =
          new FleetFile.Contact(
              ProcessIdentity.current(),
              server.getLocalPort(),
              token,
              owner,
              Message.PROTOCOL_VERSION);
      // The file names this process only once its broker answers.
      fleet.list();
      fleet.update(file -> file.started(start.choice(), contact));
      tell(Notices.Level.INFO, "started on " + fleet.broker());
      // A supervisor that died, as in a reboot, was never meant to lose its cores.
      fleet.relaunch();
      // With its directory deleted, nobody could reach the fleet to stop it.
      while (!stopped && home.exists() && (owner == null || owner.find().isPresent())) {
        accept(server);
      }
      if (owner != null) {
        stop();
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
          stop();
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

  /** A broker that is away must not keep a supervisor from ending. */
  private void stop() {
    try {
      fleet.stop();
    } catch (Fault e) {
      tell(
          Notices.Level.WARNING,
          "consumers that connect by themselves may be left: " + e.getMessage());
    }
  }

  /** Writes to the log, and to the commands that are waiting for an answer. */
  private synchronized void tell(Notices.Level level, String text) {
    if (level != Notices.Level.WARNING && level != Notices.Level.INFO) {
      return;
    }
    log.add(text);
    for (Socket listener : listeners) {
      try {
        Control.send(listener, Control.Reply.telling(text));
      } catch (IOException e) {
        // The command has gone, and what it asked for goes on without it.
      }
    }
  }
}
