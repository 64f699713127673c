package mapcore.producer.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import mapcore.common.message.Failure;
import mapcore.common.message.Result;
import mapcore.common.value.Json;
import mapcore.producer.rig.PrivateSshd;
import mapcore.producer.rig.Sandbox;
import mapcore.producer.rig.StoredRun;
import mapcore.producer.run.Discarded;
import mapcore.producer.run.Origin;
import mapcore.producer.run.Outcome;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

class ReportTest {
  private static final String SCRIPT = "<script>alert(1)</script>";

  @TempDir Path home;
  private StoredRun run;

  @BeforeEach
  void open() {
    run = new StoredRun(home, null, false);
  }

  @AfterEach
  void close() {
    run.close();
  }

  private String html() {
    return Report.html(run.store(), "f");
  }

  /** The words of a part of the page. */
  private String text(String from) {
    return markup(from).replaceAll("<[^>]*>", " ").replaceAll(" +", " ");
  }

  private String markup(String from) {
    String html = html();
    assertThat(html).contains(from).doesNotContain("NaN", "Infinity", "%s");
    return html.substring(html.indexOf(from), html.indexOf("</section>", html.indexOf(from)));
  }

  private void fill(int points, LongFunction<Outcome> outcome) {
    for (long from = 1; from <= points; from += 10_000) {
      run.add(
          LongStream.rangeClosed(from, Math.min(points, from + 9999)).mapToObj(outcome).toList());
    }
  }

  @Test
  void efficiencyIsTheIdealTimeOfUnequalCoresOverTheRealTime() {
    long start = run.started();
    // Six points of 1 s on one core and two of 2 s on another: ideally 8 / (1 + 1/2) s.
    fill(
        8,
        at ->
            at <= 6
                ? StoredRun.success(at, "0", "0", StoredRun.CORE, start + at * 1_000_000, 1_000_000)
                : StoredRun.success(
                    at,
                    "0",
                    "0",
                    new Origin("beta", 2, "f"),
                    start + (at - 7) * 2_000_000,
                    2_000_000));
    assertThat(text("<dl>"))
        .contains(
            "Time 7 s 10 s of work", "Efficiency 76% ideal time 5.33 s", "Cores 2 on 2 hosts");
    assertThat(text("id=hosts")).contains("alpha 1 6 0 1 s 86% 75%", "beta 1 2 0 2 s 57% 25%");
    assertThat(text("id=times")).contains("median 1.01 s", "longest 2 s (point 7)");
  }

  @Test
  void failuresThatDifferOnlyInNumbersAreOneCause() {
    run.failed("1", "KeyError: x")
        .failed("2", "ValueError: 0.5 is too low")
        .failed("3", "ValueError: -1e3 is too low");
    assertThat(text("id=failures"))
        .containsSubsequence(
            "2 error ValueError: … is too low Position 2, 3, on alpha", "1 error KeyError: x");
  }

  @Test
  void aLaterCallFollowsTheFirstWithItsRetriesAndDuplicatesMarked() {
    run.ok("1", "1").failed("2", "boom");
    run.store().calls().end(1, null);
    long first = run.started();
    Sandbox.until(() -> System.currentTimeMillis() * 1000 > first + 10_000);
    run.store().hold();
    run.store()
        .outcomes()
        .record(
            List.of(
                StoredRun.success(2, "2", "4", new Origin("beta", 1, "f"), run.started(), 3000)),
            List.of(
                new Discarded(
                    2,
                    new Origin("gamma", 2, "f"),
                    Discarded.Reason.DUPLICATE,
                    run.started(),
                    2000)));
    assertThat(text("id=timeline"))
        .contains(
            "2 succeeded", "1 duplicate", "1 failed or lost, tried again", "gamma[2]", "call 2");
    assertThat(text("<dl>")).contains("Time 4 ms");
    assertThat(text("id=calls")).contains("exit 1", "running");
  }

  @Test
  void oneFieldGivesALineThatBreaksAtAFailure() {
    run.ok("0", "0").ok("1", "10").failed("2", "boom").ok("3", "5").ok("4", "NaN");
    assertThat(markup("id=scan"))
        .contains(
            "Line plot of result",
            "class=line d='M68.0 260.0h0L315.0 10.0M809.0 135.0h0'",
            "class='line failed' d='M562.0 ");
  }

  @Test
  void twoFieldsGiveAHeatMapWithThePeakInItsPlace() {
    fill(
        70,
        at ->
            StoredRun.success(
                at,
                "{\"m\":%d,\"w\":%d,\"k\":1}".formatted((at - 1) / 7, (at - 1) % 7),
                at == 3 * 7 + 5 + 1 ? "9" : "0",
                StoredRun.CORE,
                0,
                1));
    assertThat(markup("id=scan"))
        .contains("Heat map of result", "viewBox='0 -.5 10 7'", "class='level31' d='M3 1h1'");
  }

  @Test
  void aSecondFieldWithFewValuesGivesALineForEach() {
    fill(
        20,
        at ->
            StoredRun.success(
                at,
                "{\"w\":%d,\"m\":%d}".formatted(at % 2, at),
                "{\"m\":1,\"a\":2,\"note\":\"x\"}",
                StoredRun.CORE,
                0,
                1));
    assertThat(markup("id=scan"))
        .contains("w = 0", "w = 1", "Line plot of a")
        .containsOnlyOnce("<figure>");
  }

  @Test
  void whatCannotBePlottedIsLeftOut() {
    assertThat(html()).contains("No point has an outcome");
    run.ok("[1,2,3]", "1").ok("[2,3,4]", "2");
    assertThat(html()).contains("id=timeline").doesNotContain("id=scan");
  }

  @ParameterizedTest
  @CsvSource({
    "-1.7e308,1.7e308",
    "1e-300,1e300",
    "1,1.0000000000000002",
    "4.9e-324,1e-323",
    "-0.0,1e999"
  })
  void extremeNumbersStillGiveAxes(String low, String high) {
    run.ok(low, low).ok(high, high).ok("1e-323", low);
    assertThat(markup("id=scan")).contains("Line plot").hasSizeLessThan(5000);
  }

  @Test
  void thousandsOfCoresShareRows() {
    long start = run.started();
    fill(
        6000,
        at ->
            StoredRun.success(
                at,
                "0",
                "0",
                new Origin("node" + at % 3000 / 10, (int) (at % 3000) + 1, "f"),
                start + at,
                5000));
    assertThat(text("id=timeline")).contains("3,000 cores share 96 rows");
    assertThat(text("id=hosts")).contains("200 more hosts 4,000");
  }

  @Test
  @Tag("slow")
  void aMillionNoisyPointsOnThousandsOfCoresTakeUnderTwoMegabytes() {
    Random random = new Random(6);
    long start = run.started();
    fill(
        1_000_000,
        at -> {
          // Noise that survives averaging: each cell of a map has a value of its own.
          SplittableRandom cell =
              new SplittableRandom(
                  (at - 1) / 1000 * 128 / 1000 * 128 + (at - 1) % 1000 * 128 / 1000);
          int core = random.nextInt(4000);
          Outcome ok =
              StoredRun.success(
                  at,
                  "[" + (at - 1) / 1000 + "," + (at - 1) % 1000 + "]",
                  Arrays.toString(cell.doubles(5).toArray()),
                  new Origin("node" + core / 16, core + 1, "f"),
                  start + at * 100,
                  random.nextInt(400_000));
          return random.nextInt(40) > 0
              ? ok
              : new Outcome(
                  ok.point(),
                  Result.failed(
                      at,
                      1000,
                      new Failure(Failure.Cause.ERROR, Long.toString(at, 36), "<>".repeat(100)),
                      null),
                  ok.origin(),
                  1,
                  ok.startedMicros());
        });
    String html = html();
    assertThat(html).contains("1,000,000", "Heat map of result_4");
    assertThat(html.getBytes(UTF_8).length).isLessThan(2_000_000);
  }

  @Test
  void inABrowserUsersTextIsShownAsTextAndEveryChartIsDrawn() throws Exception {
    Optional<Path> browser =
        Stream.of("chromium", "chromium-browser", "google-chrome")
            .flatMap(name -> PrivateSshd.program(name).stream())
            .findFirst();
    assumeTrue(browser.isPresent(), "needs Chromium on the PATH");
    String field = Json.quote("'\"><img src=x onerror=alert(1)>");
    run.close();
    run = new StoredRun(home, "</title>" + SCRIPT, false);
    String point = "{\"a\":" + Json.quote(SCRIPT) + "," + field + ":%d}";
    run.add(
            List.of(
                StoredRun.success(
                    1,
                    point.formatted(1),
                    "{" + Json.quote("'" + SCRIPT) + ":1}",
                    new Origin(SCRIPT, 1, "f"),
                    run.started(),
                    900)))
        .failed(point.formatted(2), SCRIPT);
    // Without its policy, so that escaping alone must keep the text from running.
    String page =
        Report.html(run.store(), SCRIPT)
                .replaceFirst(
                    "<meta http-equiv=Content-Security-Policy[^>]*>",
                    "<script>let alerts = 0; alert = () => alerts++;</script>")
            + """
        <script>onload = () => {
          const all = selector => [...document.querySelectorAll(selector)];
          document.documentElement.textContent = encodeURIComponent(JSON.stringify({
            alerts, scripts: all('script').length, links: all('[src],[href],[onerror]').length,
            fetched: performance.getEntriesByType('resource').length, title: document.title,
            point: all('#timeline .failed title')[0].textContent, cause: all('summary code')[0].textContent,
            host: all('#hosts td')[0].textContent, wider: document.body.scrollWidth > innerWidth,
            drawn: all('svg[role]').filter(svg => svg.getBoundingClientRect().height > 50).length}));
        };</script>
        """;
    JsonNode seen =
        Json.mapper()
            .readTree(
                URLDecoder.decode(
                    dom(browser.get(), page).replaceAll("<[^>]*>", "").strip(), UTF_8));
    assertThat(seen.toString())
        .contains(
            "\"alerts\":0,\"scripts\":2,\"links\":0,\"fetched\":0", "\"wider\":false,\"drawn\":4");
    for (String place : List.of("title", "point", "cause", "host")) {
      assertThat(seen.get(place).asString()).as(place).contains(SCRIPT);
    }
  }

  private String dom(Path browser, String page) throws Exception {
    List<String> command =
        new ArrayList<>(
            List.of(
                browser.toString(),
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND",
                "--user-data-dir=" + home.resolve("browser/profile"),
                "--window-size=1200,900",
                "--dump-dom"));
    if (System.getProperty("user.name").equals("root")) {
      command.add("--no-sandbox");
    }
    command.add(Files.writeString(home.resolve("page.html"), page).toUri().toString());
    try (Sandbox sandbox = new Sandbox(Files.createDirectory(home.resolve("browser")))) {
      Sandbox.Ended ended = sandbox.startProgram(command).end();
      assertThat(ended.exit()).as(ended.err()).isZero();
      return ended.out();
    }
  }
}
