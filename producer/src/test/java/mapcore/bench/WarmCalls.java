package mapcore.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mapcore.MapCore;
import mapcore.Options;
import mapcore.Script;

/**
 * Times calls on warm cores for the benchmark, as a peer's client would make them.
 *
 * <p>Arguments: the broker's URL or "-", an SSH configuration or "-", and the hosts. Each line of
 * stdin is a Python function, a number of points and a fixed patch size or 0, with tabs between;
 * each answer is the seconds until every core had served that function, and those from the start of
 * the call to its last result.
 */
public final class WarmCalls {
  private WarmCalls() {}

  public static void main(String[] args) throws IOException {
    long started = System.nanoTime();
    Options options = new Options().hosts(Arrays.copyOfRange(args, 2, args.length));
    if (!args[0].equals("-")) {
      options.broker(args[0]);
    }
    if (!args[1].equals("-")) {
      options.sshConfig(Path.of(args[1]));
    }
    try (MapCore cores = MapCore.open(options);
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8))) {
      String warm = "";
      double startUp = 0;
      for (String line = requests.readLine(); line != null; line = requests.readLine()) {
        String[] words = line.split("\t");
        Script<Integer> function = Script.python(words[0], Integer.class);
        if (!warm.equals(words[0])) {
          warmUp(cores, function);
          startUp = warm.isEmpty() ? (System.nanoTime() - started) / 1e9 : startUp;
          warm = words[0];
        }
        System.out.println(
            startUp
                + " "
                + time(cores, function, Integer.parseInt(words[1]), Integer.parseInt(words[2])));
      }
    }
  }

  /** At point 0 the function returns its core's number. */
  private static void warmUp(MapCore cores, Script<Integer> function) {
    int count = cores.listCores().size();
    int seen = 0;
    for (int round = 1; seen < count; round++) {
      assertThat(round).as("rounds until every core is warm").isLessThan(20);
      seen =
          new HashSet<>(
                  cores
                      .with(o -> o.duplicate(false))
                      .map(function, Collections.nCopies(10 * round * count, 0)))
              .size();
    }
  }

  private static double time(MapCore cores, Script<Integer> function, int count, int patchSize) {
    List<Integer> points = IntStream.rangeClosed(1, count).boxed().toList();
    MapCore tuned =
        patchSize == 0 ? cores : cores.with(o -> o.patchSize(patchSize).fixedPatches(true));
    long started = System.nanoTime();
    List<Integer> results = new ArrayList<>();
    AtomicLong lastResult = new AtomicLong();
    try (Stream<Integer> stream = tuned.stream(function, points.stream())) {
      stream.forEach(
          result -> {
            results.add(result);
            lastResult.set(System.nanoTime());
          });
    }
    double seconds = (lastResult.get() - started) / 1e9;
    assertThat(results).isEqualTo(points);
    assertThat(cores.cautions()).isEmpty();
    return seconds;
  }
}
