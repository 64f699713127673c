package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import mapcore.producer.rig.Javac;
import mapcore.producer.rig.Sandbox;
import org.apache.commons.math3.complex.Complex;
import org.junit.jupiter.api.Test;

/**
 * Programs and JShell sessions whose functions use more than their points, beside a serial loop.
 */
class JavaStaticsIT extends EndToEnd {
  private static final Path BIN = Path.of(System.getProperty("java.home"), "bin");
  private static final String QUICK = "-XX:TieredStopAtLevel=1";
  private static final String LIBRARIES = Javac.LIBRARY + ":" + Javac.locationOf(Complex.class);

  /** Prints for each function whether it agrees with a serial loop, and its new cautions. */
  private static final String CHECK =
      """
      import java.util.*;
      import mapcore.*;

      class Check {
        static MapCore cores;
        static int told;

        static void open(String[] args) {
          cores = MapCore.open(args.length == 0 ? new Options().localCores(1)
              : new Options().hosts("1/far").sshConfig(java.nio.file.Path.of(args[0])));
        }

        static void of(String name, PointFunction<Integer, Object> f) throws Exception {
          List<Object> there = cores.map(f, List.of(1, 2));
          List<Object> here = List.of(f.apply(1), f.apply(2));
          System.out.println(name + (here.equals(there) ? " agrees" : " differs"));
          if (!here.equals(there)) System.err.println(here + "\\n" + there);
          List<String> all = cores.cautions();
          all.subList(told, all.size()).stream().map(text -> text.split("[,;]")[0]).sorted().forEach(System.out::println);
          told = all.size();
        }
      }
      """;

  @Test
  void whatAProgramHasSetReachesAFarHostAndItsWarmKernels() {
    compile(
        """
        import java.util.*;
        import java.util.concurrent.atomic.*;
        import org.apache.commons.math3.complex.Complex;
        import org.apache.commons.math3.linear.*;
        import org.apache.commons.math3.optim.PointValuePair;
        import org.apache.commons.math3.geometry.euclidean.threed.Vector3D;

        class Config {
          static Config instance;
          double width = 1;
          static Config get() { if (instance == null) instance = new Config(); return instance; }
        }
        class Mode { static final Mode FAST = new Mode(), EXACT = new Mode(); }
        class Derived { static final double TWICE = 2 * Scan.scale; }
        interface Model { double at(int n); }
        class Line implements Model { static double slope; Mode mode; public double at(int n) { return mode == Mode.EXACT ? slope * n : 0; } }
        class Cuts implements java.io.Serializable { transient double low; }

        public class Scan {
          enum Kind { A, B }
          static final java.util.logging.Logger LOG = java.util.logging.Logger.getLogger("scan");
          static final long START = System.nanoTime();
          static final double[] WEIGHTS = new double[3], SINES = new double[200_000];
          static final Map<String, Double> PARAMETERS = new HashMap<>();
          static final Map<Integer, Double> MEMO = new HashMap<>();
          static final AtomicInteger LEVEL = new AtomicInteger();
          static final RealMatrix MATRIX = MatrixUtils.createRealIdentityMatrix(2);
          static double mass, scale;
          static Kind kind = Kind.A;
          static Model model;
          static String label = "default";
          static { Arrays.setAll(SINES, i -> i / 7.0); }

          static Object all(int n) {
            LOG.fine("after " + (System.nanoTime() - START));
            return Arrays.asList(n * mass, WEIGHTS[n], PARAMETERS.get("g"), LEVEL.get(), MATRIX.getEntry(0, 1), kind, label,
                Config.get().width, Derived.TWICE, model.at(n), SINES[n], MEMO.computeIfAbsent(n, k -> k / 3.0));
          }

          public static void main(String[] args) throws Exception {
            Check.open(args);
            mass = 91.2; scale = 4; WEIGHTS[1] = 0.5; PARAMETERS.put("g", 0.65); LEVEL.set(3); MATRIX.setEntry(0, 1, 7);
            kind = Kind.B; label = null; Config.get().width = 2.5; Line.slope = 3;
            Line line = new Line(); line.mode = Mode.EXACT; model = line;
            for (int round = 1; round <= 2; round++) {
              Check.of("fields", Scan::all);
              mass++; WEIGHTS[2]--;
            }
            Set<Long> kernels = new HashSet<>();
            for (int round = 1; round <= 2; round++) {
              kernels.addAll(Check.cores.map(n -> all(n) == null ? 0 : ProcessHandle.current().pid(), List.of(1)));
            }
            System.out.println("kernels " + kernels.size());
            Cuts cuts = new Cuts(); cuts.low = 20;
            Complex z = new Complex(1, 2);
            Check.of("values", n -> List.of(cuts.low, z.multiply(n), new Vector3D(n, 0, 1), MATRIX.scalarMultiply(n)));
            System.out.println(Check.cores.map(p -> new PointValuePair(p.toArray(), 2), List.of(Vector3D.PLUS_J)).get(0).getPoint()[1]);
            double[] shared = {1};
            System.out.println(Check.cores.with(o -> o.patchSize(2).fixedPatches(true))
                .<double[][], double[][]>mapPatches(patch -> List.of(patch.get(1), patch.get(1)), List.of(new double[][] {{0}}, new double[][] {shared, shared}))
                .stream().map(rows -> rows[0] == rows[1]).toList());
            Check.cores.close();
          }
        }
        """);
    assertThat(scan(far().config().toString()))
        .containsExactly(
            "fields agrees", "fields agrees", "kernels 1", "values agrees", "1.0", "[true, true]");
  }

  @Test
  void whatCannotBeCopiedHasACautionThatNamesIt() {
    compile(
        """
        import java.util.*;
        import java.util.function.*;

        public class Scan {
          static IntUnaryOperator step = n -> n;
          static final long SEED = System.nanoTime();
          static int hidden;
          static Random random;

          public static void main(String[] args) throws Exception {
            Check.open(args);
            step = n -> 2 * n;
            Scan.class.getDeclaredField("hidden").set(null, 5);
            random = new Random(1);
            Check.of("fields", n -> List.of(step.applyAsInt(n), SEED, hidden, random.nextInt()));

            Formats.check("defaults");
            System.setProperty("scan.cut", "20");
            Locale.setDefault(Locale.GERMANY);
            TimeZone.setDefault(TimeZone.getTimeZone("Pacific/Chatham"));
            Check.of("unused defaults", n -> String.format("%d", n) + String.format(Locale.ROOT, "%s", n));
            Formats.check("changed defaults");

            Check.of("comparator", n -> new TreeSet<>(Comparator.comparing(String::length)));
            java.nio.file.Files.setLastModifiedTime(java.nio.file.Path.of("classes/Scan.class"),
                java.nio.file.attribute.FileTime.fromMillis(System.currentTimeMillis()));
            Check.of("edited", n -> n);
            Check.cores.close();
          }
        }

        class Formats {
          static void check(String name) throws Exception {
            Check.of(name, n -> String.format("%.1f", 0.5 * n) + Integer.getInteger("scan.cut", 0)
                + java.time.Instant.EPOCH.atZone(java.time.ZoneId.systemDefault()).getHour());
          }
        }
        """);
    assertThat(scan())
        .containsExactly(
            "fields differs",
            "the function draws random numbers from the static field Scan.random",
            "the function reads the static field Scan.SEED",
            "the function reads the static field Scan.hidden",
            "the function reads the static field Scan.step",
            "defaults agrees",
            "unused defaults agrees",
            "changed defaults differs",
            "the function uses the default locale",
            "the function uses the default time zone",
            "the function uses the system property scan.cut",
            "comparator agrees",
            "a java.util.TreeSet arrives in its order",
            "edited agrees",
            sandbox.work().resolve("classes/Scan.class")
                + " has changed since the program started");
  }

  @Test
  void jshellGivesTheRightAnswerOnAFarHostOrRefuses() {
    sandbox.write(
        "session.jsh",
        """
        import mapcore.*;
        var cores = MapCore.open(new Options().hosts("1/far").sshConfig(Path.of("%s")));
        void show(PointFunction<Integer, Object> f) {
          try { System.out.println(cores.map(f, List.of(1, 2))); }
          catch (MapCoreException e) { System.out.println(e.getMessage().split("[,;]")[0]); }
        }
        double mass = 91.2;
        System.out.println(cores.map(n -> n * mass, List.of(1, 2)));
        double g(double x) { return x * mass; }
        PointFunction<Integer, Object> f = n -> g(n);
        mass = 10;
        show(f)
        double g(double x) { return x + mass; }
        show(f)
        interface Shape { double area(); }
        class Square implements Shape { static double unit; double side; public double area() { return side * side * unit; } }
        Shape shape = new Square();
        ((Square) shape).side = 3;
        Square.unit = 2;
        show(n -> n * shape.area())
        int count = 0;
        show(n -> ++count)
        var random = new Random(1);
        show(n -> random.nextInt())
        IntUnaryOperator twice = n -> 2 * n;
        show(n -> twice.applyAsInt(n))
        System.out.println(cores.cautions());
        cores.close()
        /exit
        """
            .formatted(far().config()));
    Sandbox.Ended session =
        sandbox
            .startProgram(
                List.of(
                    BIN.resolve("jshell").toString(),
                    "-J" + QUICK,
                    "-R" + QUICK,
                    "-J-Djava.util.prefs.userRoot=" + sandbox.root(),
                    "--class-path",
                    Javac.LIBRARY,
                    "session.jsh"))
            .end();
    assertThat(session.expect(0).lines())
        .as(session.err())
        .containsExactly(
            "[91.2, 182.4]",
            "[10.0, 20.0]",
            "[11.0, 12.0]",
            "[18.0, 36.0]",
            "the function changes the JShell variable count",
            "the function draws random numbers from the JShell variable random",
            "the function reads the JShell variable twice",
            "[]");
  }

  private void compile(String scan) {
    Javac.compile(
        sandbox.work().resolve("classes"),
        LIBRARIES,
        sandbox.write("Scan.java", scan),
        sandbox.write("Check.java", CHECK));
  }

  private List<String> scan(String... arguments) {
    List<String> java =
        List.of(BIN.resolve("java").toString(), QUICK, "-cp", "classes:" + LIBRARIES, "Scan");
    return sandbox
        .startProgram(Stream.concat(java.stream(), Stream.of(arguments)).toList())
        .end()
        .expect(0)
        .lines();
  }
}
