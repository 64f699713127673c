package mapcore.producer.fleet;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import mapcore.common.Fault;
import mapcore.common.Threads;
import mapcore.common.amqp.BrokerAddress;
import mapcore.producer.broker.EmbeddedBroker;
import org.jspecify.annotations.Nullable;

/** The broker of a fleet in this process: a given one, or else an embedded one. Thread-safe. */
final class FleetBroker implements AutoCloseable {
  private final CompletableFuture<BrokerAddress> address = new CompletableFuture<>();
  private final CompletableFuture<EmbeddedBroker> embedded = new CompletableFuture<>();
  private volatile @Nullable Thread ending;

  /** With none {@code given}, the embedded broker starts in the background. */
  FleetBroker(@Nullable BrokerAddress given) {
    if (given != null) {
      address.complete(given);
    } else {
      Threads.start("broker", this::startEmbedded);
    }
  }

  private void startEmbedded() {
    try {
      EmbeddedBroker started = new EmbeddedBroker();
      embedded.complete(started);
      address.complete(started.address());
    } catch (RuntimeException | LinkageError e) {
      address.completeExceptionally(
          e instanceof Fault ? e : Fault.unavailable("the embedded broker cannot start", e));
    }
  }

  /** Waits for the broker; a {@link Fault} if there is none. */
  BrokerAddress address() {
    try {
      return address.join();
    } catch (CompletionException e) {
      throw (Fault) requireNonNull(e.getCause());
    }
  }

  /** Frees whoever waits for a broker that is still starting. */
  void stopWaiting() {
    address.completeExceptionally(Fault.unavailable("the fleet is closed"));
  }

  /** Does not wait, since the embedded broker holds nothing that must be saved. */
  @Override
  public void close() {
    CompletableFuture<?> unused =
        embedded.thenAccept(started -> ending = Threads.start("broker-end", started::close));
  }

  /** After {@link #close}, waits for the embedded broker's end, if it had started. */
  void awaitEnd(long millis) {
    Thread thread = ending;
    if (thread != null) {
      Threads.join(thread, millis);
    }
  }
}
