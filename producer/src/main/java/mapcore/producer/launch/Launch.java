package mapcore.producer.launch;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import mapcore.common.Fault;
import mapcore.common.Limits;
import mapcore.common.Threads;
import mapcore.common.amqp.BrokerAddress;
import mapcore.common.amqp.Names;
import mapcore.common.pipe.Setup;
import mapcore.producer.run.Notices;
import mapcore.producer.ssh.LaunchOptions;
import mapcore.producer.ssh.Logins;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one consumer running: starts it, relays for it, and starts it again when it is lost.
 * Thread-safe.
 */
public final class Launch {
  /** A consumer is started again at once, unless it keeps dying young. */
  private static final long FIRST_PAUSE_MILLIS = 100;

  private static final long YOUNG_MILLIS = 5000;
  private static final long LONGEST_PAUSE_AFTER_DEATH_MILLIS = 3200;

  /** A host that refuses is asked at least this often; more often would get this address banned. */
  private static final long LONGEST_PAUSE_MILLIS = 60_000;

  /** What a launch needs from its fleet. */
  public interface Fleet {
    String name();

    /** Waits for the broker. */
    BrokerAddress broker();

    Logins logins(LaunchOptions options);

    /** The first of {@code count} new CoreIDs in a row. */
    int reserveIds(int count);

    /** The process of this consumer has ended. */
    void died(String consumer);

    Notices notices();
  }

  private final LaunchRequest request;
  private final Fleet fleet;
  private final boolean persistent;
  private final List<Setup.CoreSetup> cores = new CopyOnWriteArrayList<>();
  private final CompletableFuture<Launch> ready = new CompletableFuture<>();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile String consumer = Names.newId();
  private volatile @Nullable ConsumerProcess process;
  private volatile boolean numbered;

  private volatile @Nullable String crash;

  /**
   * Prepares a launch.
   *
   * @param known the cores of an earlier launch to bring back, which is then tried until it works;
   *     or none
   */
  public Launch(LaunchRequest request, List<Setup.CoreSetup> known, Fleet fleet) {
    this.request = request;
    this.fleet = fleet;
    persistent = !known.isEmpty();
    cores.addAll(known);
    numbered = persistent;
    if (request.where().cores() > 0) {
      number(request.where().cores());
    }
  }

  public void start() {
    Threads.start(
        "launch",
        () -> {
          try {
            keepRunning();
          } finally {
            ready.completeExceptionally(
                Fault.unavailable(request.hostName() + ": the launch was called off"));
            ended.countDown();
          }
        });
  }

  public LaunchRequest request() {
    return request;
  }

  /** The id of the present consumer, or of the next one. */
  public String consumer() {
    return consumer;
  }

  /** Its cores; none yet if their number depends on the host. */
  public List<Setup.CoreSetup> cores() {
    return List.copyOf(cores);
  }

  /**
   * Completes when the first consumer has reached the broker, or with the {@link Fault} that kept
   * it from that.
   */
  public CompletableFuture<Launch> ready() {
    return ready;
  }

  public boolean isUp() {
    return Optional.ofNullable(process).filter(ConsumerProcess::isUp).isPresent();
  }

  /** Whether a consumer's JVM runs, ready or not. */
  public boolean hasProcess() {
    return process != null;
  }

  /** How the last consumer ended, if it was not of its own accord. */
  public Optional<String> crash() {
    return Optional.ofNullable(crash);
  }

  /** Whether it will never run a consumer again. */
  public boolean hasEnded() {
    return ended.getCount() == 0;
  }

  /**
   * Leaves these cores out of any later consumer. With none left, there will be no later consumer.
   */
  public void retire(Collection<Integer> ids) {
    cores.removeIf(core -> ids.contains(core.id()));
    if (cores.isEmpty()) {
      closed.countDown();
    }
  }

  /** Lets running points end, and then the consumer. */
  public void drain() {
    end(ConsumerProcess::drain);
  }

  /** Ends the pipe, and so the consumer unless it is detached. Does not wait. */
  public void close() {
    end(ConsumerProcess::close);
  }

  /** Waits for the end, and says whether it came. */
  public boolean awaitEnd(long millis) {
    try {
      return ended.await(millis, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  /** Ends a consumer that does not heed the end of its pipe. */
  public void kill() {
    end(ConsumerProcess::kill);
  }

  private void end(Consumer<ConsumerProcess> how) {
    closed.countDown();
    Optional.ofNullable(process).ifPresent(how);
  }

  private synchronized void number(int count) {
    if (!numbered) {
      numbered = true;
      int first = fleet.reserveIds(count);
      for (int i = 0; i < count; i++) {
        cores.add(new Setup.CoreSetup(first + i, i >= count - request.subSeats()));
      }
    }
  }

  private void keepRunning() {
    long pause = FIRST_PAUSE_MILLIS;
    String told = "";
    while (true) {
      long started = Threads.now();
      try {
        String ending = runConsumer();
        if (isClosed() || request.link() != Setup.Link.PIPE) {
          return;
        }
        fleet
            .notices()
            .warn(request.hostName() + ": the consumer " + ending + "; launching it again");
        pause =
            Threads.now() - started < YOUNG_MILLIS
                ? Math.min(2 * pause, LONGEST_PAUSE_AFTER_DEATH_MILLIS)
                : FIRST_PAUSE_MILLIS;
        told = "";
      } catch (Fault e) {
        if ((ready.completeExceptionally(e) && !persistent)
            || isClosed()
            || request.link() != Setup.Link.PIPE) {
          return;
        }
        if (!told.equals(e.getMessage())) {
          fleet.notices().warn(e.getMessage() + " (trying again)");
        }
        told = Fault.describe(e);
        pause = Math.min(Math.max(1000, 2 * pause), LONGEST_PAUSE_MILLIS);
      }
      try {
        if (closed.await(pause, TimeUnit.MILLISECONDS)) {
          return;
        }
      } catch (InterruptedException e) {
        return;
      }
    }
  }

  /** Runs one consumer, and says how it ended. A {@link Fault} if it never reached the broker. */
  private String runConsumer() {
    ConsumerProcess started =
        new ConsumerProcess(request, () -> fleet.logins(request.options()), fleet.notices());
    process = started;
    if (isClosed()) {
      started.close();
    }
    try {
      number(Math.max(1, Math.min(Limits.CORES_PER_CONSUMER, started.awaitCpus())));
      BrokerAddress broker = fleet.broker();
      boolean piped = request.link() == Setup.Link.PIPE;
      Setup setup =
          new Setup(
              consumer,
              request.hostName(),
              fleet.name(),
              cores(),
              request.init(),
              piped ? broker.withoutTls() : broker,
              request.link(),
              piped && request.where().host() == null);
      started.serve(setup, broker, () -> ready.complete(this));
      return "is detached";
    } catch (IOException e) {
      return bury(started, e);
    } catch (Fault e) {
      started.kill();
      throw e;
    }
  }

  private String bury(ConsumerProcess dead, IOException error) {
    ConsumerProcess.Ending ending = dead.bury(error);
    process = null;
    // The next consumer is promised before the masters hear that this one is gone.
    String former = consumer;
    consumer = Names.newId();
    fleet.died(former);
    crash = ending.willing() ? null : ending.words();
    if (!dead.isUp()) {
      throw Fault.unavailable(
          request.hostName() + ": before it was ready, the consumer " + ending.words());
    }
    return ending.words();
  }

  private boolean isClosed() {
    return closed.getCount() == 0;
  }
}
