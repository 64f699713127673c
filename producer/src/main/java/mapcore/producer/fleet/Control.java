package mapcore.producer.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.Socket;
import java.util.List;
import mapcore.common.ProcessIdentity;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.value.Json;
import mapcore.producer.broker.BrokerChoice;
import mapcore.producer.launch.LaunchRequest;
import org.jspecify.annotations.Nullable;

/**
 * What a command and a supervisor say to each other: one request and its replies, each a line of
 * JSON. Any release must be able to list, remove and stop what a supervisor of another holds, so
 * these records only gain members.
 */
final class Control {
  private Control() {}

  enum Verb {
    BROKER,
    RESTORE,
    ADD,
    LIST,
    REMOVE,
    STOP
  }

  record Request(
      String token, Verb verb, List<LaunchRequest> launches, CorePattern pattern, boolean drain) {}

  /**
   * A notice, after which more replies follow; or else the answer, with the parts that the verb
   * has.
   */
  record Reply(
      @Nullable String notice,
      @Nullable BrokerAddress broker,
      Fleet.Added added,
      @Nullable String error) {

    static Reply telling(String text) {
      return new Reply(text, null, Fleet.Added.NOTHING, null);
    }

    static Reply of(BrokerAddress address) {
      return new Reply(null, address, Fleet.Added.NOTHING, null);
    }

    static Reply of(Fleet.Added cores) {
      return new Reply(null, null, cores, null);
    }

    static Reply of(List<CoreInfo> cores) {
      return of(new Fleet.Added(cores, List.of()));
    }

    static Reply failing(String text) {
      return new Reply(null, null, Fleet.Added.NOTHING, text);
    }
  }

  /** What a supervisor is told on its stdin, which is where a password may travel. */
  record Start(
      String fleet,
      String home,
      @Nullable BrokerChoice choice,
      @Nullable BrokerAddress broker,
      @Nullable ProcessIdentity owner) {}

  static void send(Socket socket, Object message) throws IOException {
    byte[] line = (new String(Json.write(message), UTF_8) + "\n").getBytes(UTF_8);
    socket.getOutputStream().write(line);
  }
}
