package mapcore.producer.broker;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import mapcore.common.Fault;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.amqp.Names;
import org.apache.qpid.server.SystemLauncher;
import org.apache.qpid.server.SystemLauncherListener;
import org.apache.qpid.server.model.Broker;
import org.apache.qpid.server.model.SystemConfig;
import org.jspecify.annotations.Nullable;

/** Qpid Broker-J in this process, in memory, on loopback, with a random port and password. */
public final class EmbeddedBroker implements AutoCloseable {
  private static final String USER = "mapcore";

  private final SystemLauncher launcher;
  private final BrokerAddress address;

  /** Starts the broker, and returns when it listens. */
  public EmbeddedBroker() {
    String password = Names.newId() + Names.newId();
    Startup startup = new Startup();
    launcher = new SystemLauncher(startup);
    try {
      launcher.startup(
          Map.of(
              SystemConfig.TYPE,
              "Memory",
              SystemConfig.INITIAL_CONFIGURATION_LOCATION,
              requireNonNull(EmbeddedBroker.class.getResource("qpid.json")).toExternalForm(),
              SystemConfig.STARTUP_LOGGED_TO_SYSTEM_OUT,
              false,
              SystemConfig.CONTEXT,
              Map.of("mapcore.password", password)));
    } catch (Exception e) {
      throw Fault.unavailable("the embedded broker cannot start", e);
    }
    address = new BrokerAddress(false, "127.0.0.1", startup.port(), USER, password, "/", null);
  }

  public BrokerAddress address() {
    return address;
  }

  @Override
  public void close() {
    launcher.shutdown();
  }

  /** The launcher reports failures to its listener alone. */
  private static final class Startup extends SystemLauncherListener.DefaultSystemLauncherListener {
    private @Nullable SystemConfig<?> system;
    private @Nullable RuntimeException failure;

    @Override
    public void onContainerResolve(SystemConfig<?> config) {
      system = config;
    }

    @Override
    public void errorOnStartup(RuntimeException error) {
      failure = error;
    }

    int port() {
      if (failure != null) {
        throw Fault.unavailable("the embedded broker cannot start", failure);
      }
      Broker<?> broker = (Broker<?>) requireNonNull(system).getContainer();
      int port = broker.getPorts().iterator().next().getBoundPort();
      if (port <= 0) {
        throw Fault.unavailable(
            "the embedded broker cannot listen on 127.0.0.1; check that the loopback interface is up");
      }
      return port;
    }
  }
}
