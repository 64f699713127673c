package mapcore.producer.ledger;

import java.util.Locale;
import java.util.Random;
import java.util.stream.IntStream;

/** The benchmark's simulation of 10,000 cores. Prints its figures as one JSON object. */
public final class ScaleBenchmark {
  private static final int HOSTS = 625;
  private static final int CORES_PER_HOST = 16;
  private static final int POINTS = 1_000_000;

  private ScaleBenchmark() {}

  public static void main(String[] args) {
    Simulation call = Simulation.plain(POINTS);
    call.checksInvariants = false;
    Random random = new Random(1);
    call.timing = (position, core) -> 900_000 + random.nextInt(200_001);
    IntStream.range(0, HOSTS).forEach(host -> call.host("host" + host, CORES_PER_HOST));
    double seconds = call.run();
    call.assertSerialAnswer(position -> false);
    System.out.printf(
        Locale.ROOT,
        "{\"ratio\":%.4f,\"messages_per_second\":%.0f,\"ledger_micros_per_message\":%.2f}%n",
        seconds / (POINTS / (double) (HOSTS * CORES_PER_HOST)),
        call.messages / seconds,
        call.ledgerNanos / 1e3 / call.messages);
  }
}
