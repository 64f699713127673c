package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import mapcore.common.Threads;
import mapcore.producer.rig.PrivateRabbit;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Kills and freezes every part of a run, in an order that follows from a seed. {@code
 * -Dmapcore.chaos.faults} and {@code -Dmapcore.chaos.seed} make it longer or different.
 */
@Tag("slow")
class ChaosIT extends FaultSuite {
  private static final int FAULTS = Integer.getInteger("mapcore.chaos.faults", 16);
  private static final long SEED = Long.getLong("mapcore.chaos.seed", 1);

  /**
   * More than the cores can evaluate while the faults last; the rest are evaluated without their
   * pause.
   */
  private static final int CHAOS_POINTS = 1000 + 60 * FAULTS;

  private static final int PAST_THE_LEASE_MILLIS = 20_000;

  /** Each evaluation looks in the run's file whether its own position already has an outcome. */
  private static final String FUNCTION =
      """
      import contextlib, glob, hashlib, os, sqlite3, time
      def value(x):
          return hashlib.sha256(b"%d" % x).hexdigest()
      def f(x):
          with contextlib.closing(sqlite3.connect("file:%s?mode=ro" % glob.glob("../state/runs/*.db")[0], uri=True, timeout=100)) as run:
              recorded = run.execute("SELECT count(*) FROM outcomes WHERE position = ?", (x,)).fetchone()[0]
          with open("again" if recorded else "evaluated", "a") as log:
              log.write("%d\\n" % x)
          if not os.path.exists("go"):
              time.sleep(0.05 + x % 5 / 20)
          return value(x)
      """;

  /** The faults, each with how often it is drawn. */
  private enum Kind {
    KILL_KERNEL(30),
    FREEZE_KERNEL(24),
    KILL_CONSUMER(10),
    FREEZE_CONSUMER(16),
    KILL_MASTER(4),
    FREEZE_MASTER(7),
    KILL_BROKER(1),
    FREEZE_BROKER(8);

    final int weight;

    Kind(int weight) {
      this.weight = weight;
    }
  }

  private final Random random = new Random(SEED);
  private final ScheduledExecutorService thaws = Executors.newSingleThreadScheduledExecutor();
  private final Set<ProcessHandle> frozen = ConcurrentHashMap.newKeySet();
  private PrivateRabbit rabbit;
  private Sandbox.Running master;
  private long leasesLost;

  @AfterEach
  void stopAll() {
    thaws.shutdownNow();
    if (rabbit != null) {
      rabbit.close();
    }
  }

  @Test
  void aRunUnderRandomFaultsGivesTheSerialAnswerRepeatsNothingRecordedAndLeavesNothing()
      throws IOException {
    long started = Threads.now();
    rabbit = PrivateRabbit.start();
    sandbox.write("f.py", FUNCTION);
    sandbox.set("MAPCORE_BROKER", rabbit.url());
    // Retries, because chance may kill the kernel of one point more than twice.
    master =
        sandbox.start(
            "run",
            viaSsh(),
            "-j",
            2,
            "-S",
            "2/alpha",
            "--python",
            "f.py:f",
            "--range",
            "1:" + CHAOS_POINTS,
            "--duplicate",
            "off",
            "--retries",
            10);
    Map<Kind, Integer> done = new EnumMap<>(Kind.class);
    for (Kind kind : schedule()) {
      awaitProgress();
      Threads.sleep(random.nextInt(400));
      inflict(kind, random.nextInt(1 << 20), 200 + random.nextInt(2000));
      done.merge(kind, 1, Integer::sum);
      System.out.printf("chaos: %4d s %s%n", (Threads.now() - started) / 1000, kind);
    }
    awaitProgress();
    int underFaults = evaluated().size();
    Sandbox.until(frozen::isEmpty);
    openGate();

    Sandbox.Ended ended = master.end(Sandbox.DEADLINE.multipliedBy(3)).expect(0);
    countLostLeases();
    Sandbox.Ended serial =
        sandbox
            .shell(
                "python3 -c 'import f\nfor x in range("
                    + CHAOS_POINTS
                    + "): print(f.value(x + 1))'")
            .expect(0);
    assertThat(Arrays.mismatch(ended.bytes(), serial.bytes()))
        .as("first byte that differs from the serial map")
        .isEqualTo(-1);
    assertThat(sandbox.read("again")).as("positions evaluated after they were recorded").isEmpty();
    assertNothingLeft();
    Sandbox.until(() -> rabbit.queues().isEmpty());
    System.out.printf(
        "chaos: seed %d, %d faults %s, %d leases lost, %d points, %d evaluations (%d under faults), %d s%n",
        SEED,
        FAULTS,
        done,
        leasesLost,
        CHAOS_POINTS,
        evaluated().size(),
        underFaults,
        (Threads.now() - started) / 1000);
  }

  /** Every kind once, and the rest by weight. */
  private List<Kind> schedule() {
    List<Kind> urn =
        Stream.of(Kind.values())
            .flatMap(kind -> Collections.nCopies(kind.weight, kind).stream())
            .toList();
    List<Kind> kinds = new ArrayList<>(List.of(Kind.values()));
    while (kinds.size() < FAULTS) {
      kinds.add(urn.get(random.nextInt(urn.size())));
    }
    Collections.shuffle(kinds, random);
    return kinds;
  }

  private void awaitProgress() {
    File log = sandbox.work().resolve("evaluated").toFile();
    long before = log.length();
    Sandbox.until(() -> log.length() > before || !master.process().isAlive());
    assertThat(master.process().isAlive())
        .as("the master lives; it said:%n%s", master.err())
        .isTrue();
  }

  private void inflict(Kind kind, int draw, int millis) throws IOException {
    switch (kind) {
      case KILL_KERNEL -> pick(this::kernels, draw).destroyForcibly();
      case FREEZE_KERNEL -> freeze(pick(this::kernels, draw), millis);
      case KILL_CONSUMER -> pick(sandbox::consumers, draw).destroyForcibly();
      case FREEZE_CONSUMER ->
          freeze(pick(sandbox::consumers, draw), millis % 8 == 0 ? PAST_THE_LEASE_MILLIS : millis);
      case KILL_MASTER -> {
        master.process().destroyForcibly().onExit().join();
        countLostLeases();
        master = sandbox.start("resume", "last");
        master.awaitErr("added ");
      }
      case FREEZE_MASTER -> freeze(pick(() -> List.of(master.process().toHandle()), draw), millis);
      case KILL_BROKER -> {
        rabbit.kill();
        rabbit.boot();
      }
      case FREEZE_BROKER -> freeze(pick(() -> List.of(rabbit.vm()), draw), millis);
    }
  }

  private void countLostLeases() {
    leasesLost += master.err().lines().filter(line -> line.contains("silent for")).count();
  }

  private List<ProcessHandle> kernels() {
    return sandbox.processes().stream()
        .filter(process -> Sandbox.commandLine(process).endsWith("mapcore_driver.py"))
        .toList();
  }

  /** One of the candidates that is not frozen, as soon as there is one. */
  private ProcessHandle pick(Supplier<List<ProcessHandle>> candidates, int draw) {
    List<ProcessHandle> running = new ArrayList<>();
    Sandbox.until(
        () ->
            running.addAll(
                candidates.get().stream().filter(process -> !frozen.contains(process)).toList()));
    return running.get(draw % running.size());
  }

  private void freeze(ProcessHandle process, int millis) {
    frozen.add(process);
    Sandbox.signal("STOP", process);
    thaws.schedule(
        () -> {
          if (process.isAlive()) {
            Sandbox.signal("CONT", process);
          }
          frozen.remove(process);
        },
        millis,
        TimeUnit.MILLISECONDS);
  }
}
