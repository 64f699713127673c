import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import mapcore.Context;
import mapcore.MapCore;
import mapcore.Options;
import mapcore.PointFailedException;

/** A user's Java functions. */
public class Model {
  record Line(double mass, long position, long seed) {}

  static Line shift(double mass, int steps) {
    return new Line(mass + steps, Context.position(), Context.seed());
  }

  /** As gated.sh. */
  static String gated(int n) throws Exception {
    Path gates = Path.of(System.getenv("GATES"));
    Files.writeString(gates.resolve("evaluated"), n + "\n", StandardOpenOption.APPEND);
    System.out.println("at " + n);
    if (n == 3 && Files.exists(gates.resolve("fail"))) {
      throw new IllegalStateException("three");
    }
    while (n == 5 && Files.exists(gates.resolve("hold"))) {
      Thread.sleep(50);
    }
    return "" + n * n * Integer.parseInt(Files.readString(Path.of("lab/factor.txt")).strip());
  }

  /** Leaves the run of a lambda with a captured value, which stops at its first failure. */
  public static void main(String[] args) {
    int offset = args.length;
    Options options = new Options().localCores(1).name("stored").file(Path.of("lab/factor.txt"));
    try (MapCore cores = MapCore.open(options.patchSize(1).fixedPatches(true))) {
      cores.map(n -> gated(n + offset), List.of(1, 2, 3, 4, 5, 6));
    } catch (PointFailedException e) {
      System.exit(1);
    }
  }
}
