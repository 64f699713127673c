import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import mapcore.Context;
import mapcore.Core;
import mapcore.MapCore;
import mapcore.MapCoreException;
import mapcore.Options;
import mapcore.PointFailedException;
import mapcore.PointFunction;
import mapcore.Script;

/** A user's program, which prints what it gets from each part of the library. */
public class Client {
  record Box(int width, int height) {}

  static final class Inverse implements PointFunction<Integer, Integer> {
    @Override
    public Integer apply(Integer n) {
      System.out.println("inverting " + n);
      return 12 / n;
    }
  }

  public static void main(String[] args) throws Exception {
    Options options =
        new Options()
            .localCores(1)
            .seed(7)
            .patchSize(2)
            .fixedPatches(true)
            .duplicate(false)
            .timeout(Duration.ofMinutes(5))
            .maxWait(Duration.ofMinutes(5));
    MapCore cores = MapCore.open(options);
    try (cores) {
      lambdas(cores);
      scripts(cores);
      failures(cores);
      List<Core> added = cores.addCores("1/:");
      show(added.get(0).host(), added.get(0).id(), added.get(0).state(), cores.listCores());
      show(cores.removeCores(added.get(0).toString()).equals(added), cores.drainCores("none*"));
    }
    try {
      cores.listCores();
    } catch (IllegalStateException e) {
      System.out.println("closed");
    }
  }

  static void lambdas(MapCore cores) {
    int depth = 10;
    List<Object> values =
        Arrays.asList(
            null,
            1L << 60,
            Double.NaN,
            'c',
            new BigDecimal("1.10"),
            DayOfWeek.MONDAY,
            LocalDate.of(2020, 1, 2),
            Optional.of(new Box(1, 2)),
            Map.of(1, List.of("x")));
    List<List<Object>> back =
        cores.map(v -> Arrays.asList(v, depth, Context.position(), Context.seed()), values);
    show(back, back.stream().map(row -> row.get(0)).toList().equals(values));
    show(
        cores.<Integer, String>mapPatches(
            patch ->
                patch.stream()
                    .map(n -> n + " " + Context.positions() + Context.seeds() + Context.coreId())
                    .toList(),
            List.of(4, 5, 6)));
    try (Stream<Long> squares = cores.stream(n -> n * n, Stream.iterate(1L, n -> n + 1))) {
      show(squares.filter(square -> square > 1000).findFirst().orElseThrow());
    }
  }

  static void scripts(MapCore cores) throws Exception {
    List<Box> boxes = List.of(new Box(3, 4), new Box(5, 12));
    show(
        cores
            .with(o -> o.env("UNIT=m").file(Path.of("lab/factor.txt")).returnFile("box{#}"))
            .map(Script.command("echo {width}x{height}$UNIT; cat lab/factor.txt >box{#}"), boxes),
        Files.readString(Path.of("box2")));
    Script<Double> hypot = Script.python("math:hypot", Double.class);
    show(cores.map(hypot.spread().executable("python3").init("pass"), List.of(List.of(3, 4))));
    Script<Long> collatz = Script.kernel("perl examples/kernel.pl", Long.class);
    try (Stream<Long> steps = cores.with(o -> o.unordered(true)).stream(collatz, Stream.of(6, 27))) {
      show(steps.sorted().toList());
    }
  }

  static void failures(MapCore cores) {
    try {
      cores.with(o -> o.retries(1)).map(new Inverse(), List.of(3, 4, 0, 6));
    } catch (PointFailedException e) {
      show(e.position(), e.point(), e.results(), e.log(), e.run().isPresent());
      show(e.remoteStackTrace().contains("ArithmeticException"));
    }
    try {
      Object unshippable = new Object();
      cores.map(n -> unshippable.hashCode(), List.of(1));
    } catch (MapCoreException e) {
      show(e.getClass(), e.run());
    }
    try {
      cores.with(o -> o.hosts("elsewhere"));
    } catch (IllegalArgumentException e) {
      show("the cores are fixed");
    }
  }

  static void show(Object... values) {
    System.out.println(Arrays.toString(values));
  }
}
