package mapcore;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import mapcore.common.Limits;
import mapcore.producer.run.Bounds;
import mapcore.producer.run.Policy;
import mapcore.producer.ssh.LaunchOptions;
import org.jspecify.annotations.Nullable;

/**
 * Where the cores are and how calls run. Each method sets what the command line's option of the
 * same meaning does, and returns this builder. Not thread-safe; {@link MapCore} takes a copy.
 * Environment variables choose neither a broker nor a fleet.
 */
public final class Options {
  @Nullable Integer localCores;
  List<String> hosts = List.of();
  @Nullable String fleet;
  @Nullable String broker;
  @Nullable Path brokerCa;
  @Nullable Path home;
  @Nullable String sshConfig;
  @Nullable String launcher;
  @Nullable String remoteJava;
  @Nullable String remoteSetup;
  @Nullable Integer nice;
  @Nullable String name;
  @Nullable Long seed;
  int patchSize = Policy.PATCH_SIZE;
  boolean fixedPatches;
  @Nullable Boolean duplicate;
  int retries;
  long timeoutMillis;
  int recycle;
  long waitMillis = Policy.WAIT_MILLIS;
  boolean warm = true;
  boolean unordered;
  @Nullable String shell;
  @Nullable String workdir;
  List<String> files = List.of();
  List<String> returns = List.of();
  List<String> environment = List.of();

  /** The defaults: this machine's CPUs, and an embedded broker. */
  public Options() {}

  Options(Options other) {
    localCores = other.localCores;
    hosts = other.hosts;
    fleet = other.fleet;
    broker = other.broker;
    brokerCa = other.brokerCa;
    home = other.home;
    sshConfig = other.sshConfig;
    launcher = other.launcher;
    remoteJava = other.remoteJava;
    remoteSetup = other.remoteSetup;
    nice = other.nice;
    name = other.name;
    seed = other.seed;
    patchSize = other.patchSize;
    fixedPatches = other.fixedPatches;
    duplicate = other.duplicate;
    retries = other.retries;
    timeoutMillis = other.timeoutMillis;
    recycle = other.recycle;
    waitMillis = other.waitMillis;
    warm = other.warm;
    unordered = other.unordered;
    shell = other.shell;
    workdir = other.workdir;
    files = other.files;
    returns = other.returns;
    environment = other.environment;
  }

  /** Sets the cores on this machine. Default: its CPUs, or none when hosts or a fleet are named. */
  public Options localCores(int count) {
    localCores = within("localCores", count, 0, Limits.CORES_PER_CONSUMER);
    return this;
  }

  /** Adds hosts, each as {@code [N/][USER@]HOST[:PORT]}. N defaults to the host's CPUs. */
  public Options hosts(String... more) {
    hosts = plus(hosts, more);
    return this;
  }

  /** Uses the cores of a running fleet, such as {@code default}. It outlives this program. */
  public Options fleet(String fleetName) {
    fleet = requireNonNull(fleetName);
    return this;
  }

  /**
   * Uses RabbitMQ at {@code amqp[s]://USER[:PASSWORD]@HOST:PORT/VHOST}. The password may come from
   * {@code MAPCORE_BROKER_PASSWORD}, and is never stored.
   */
  public Options broker(String url) {
    broker = requireNonNull(url);
    return this;
  }

  /** Trusts the certificates in this PEM file for {@code amqps://}. */
  public Options brokerCa(Path file) {
    brokerCa = requireNonNull(file);
    return this;
  }

  /** Keeps runs and finds fleets here, in place of {@code MAPCORE_HOME}. */
  public Options home(Path directory) {
    home = directory.toAbsolutePath();
    return this;
  }

  /** Reads this SSH configuration in place of {@code ~/.ssh/config}. */
  public Options sshConfig(Path file) {
    sshConfig = file.toAbsolutePath().toString();
    return this;
  }

  /** Reaches hosts by a command such as <code>ssh {host}</code>, not by the built-in SSH client. */
  public Options launcher(String template) {
    launcher = requireNonNull(template);
    return this;
  }

  /** Names the hosts' {@code java}, if it is not the one on their login PATH. */
  public Options remoteJava(String path) {
    remoteJava = requireNonNull(path);
    return this;
  }

  /** Runs a line in each host's shell before its consumer starts. */
  public Options remoteSetup(String line) {
    remoteSetup = requireNonNull(line);
    return this;
  }

  /** Sets the niceness of consumers. Default: 19 on remote hosts. */
  public Options nice(int niceness) {
    nice = within("nice", niceness, LaunchOptions.LEAST_NICE, LaunchOptions.NICEST);
    return this;
  }

  /** Names each call's run, which is then kept. */
  public Options name(String runName) {
    name = requireNonNull(runName);
    return this;
  }

  /** Sets the seed that {@link Context#seed} follows from. Default: random for each call. */
  public Options seed(long runSeed) {
    seed = runSeed;
    return this;
  }

  /** Sets the size of the first patches. Default: 5. */
  public Options patchSize(int points) {
    patchSize = within("patchSize", points, 1, Policy.LARGEST_PATCH);
    return this;
  }

  /** Keeps every patch at {@link #patchSize}. */
  public Options fixedPatches(boolean fixed) {
    fixedPatches = fixed;
    return this;
  }

  /**
   * Lets idle cores repeat overdue points. Default: on, but off for commands and returned files.
   */
  public Options duplicate(boolean on) {
    duplicate = on;
    return this;
  }

  /** Sets the further tries for a point that fails. Default: 0. */
  public Options retries(int tries) {
    retries = within("retries", tries, 0, Integer.MAX_VALUE);
    return this;
  }

  /** Fails a point that takes longer. Default: zero, for never. */
  public Options timeout(Duration limit) {
    timeoutMillis = millis("timeout", limit);
    return this;
  }

  /** Starts a new kernel after this many points. Default: 0, for never. */
  public Options recycle(int points) {
    recycle = within("recycle", points, 0, Integer.MAX_VALUE);
    return this;
  }

  /** Sets how long a call waits with no core or no broker. Default: five minutes. */
  public Options maxWait(Duration limit) {
    waitMillis = millis("maxWait", limit);
    return this;
  }

  /** Keeps kernels for the next call, if that has the very same function. Default: on. */
  public Options warm(boolean on) {
    warm = on;
    return this;
  }

  /** Lets streams give results as they come. Lists are always in order. */
  public Options unordered(boolean on) {
    unordered = on;
    return this;
  }

  /**
   * Runs commands in this POSIX shell on every host. Default: bash, or {@code sh} where that does
   * the same. Other functions ignore it.
   */
  public Options shell(String path) {
    shell = requireNonNull(path);
    return this;
  }

  /** Sets where cores work. Default: this directory where a host has it, else its home. */
  public Options workdir(String directory) {
    workdir = requireNonNull(directory);
    return this;
  }

  /** Ships a file or a folder. Remote cores then work in a private folder that holds it. */
  public Options file(Path path) {
    files = plus(files, path.toString());
    return this;
  }

  /** Brings a file back after each point, named as in <code>out-{#}.png</code>. */
  public Options returnFile(String template) {
    returns = plus(returns, template);
    return this;
  }

  /**
   * Sets a variable for kernels: {@code NAME=VALUE}, or {@code NAME} for its value here or for the
   * exported bash function of that name.
   */
  public Options env(String setting) {
    environment = plus(environment, setting);
    return this;
  }

  /** What is settled once the cores are open. */
  List<@Nullable Object> fixed() {
    return Arrays.asList(localCores, hosts, fleet, broker, brokerCa, home);
  }

  private static List<String> plus(List<String> old, String... more) {
    return Stream.concat(old.stream(), List.of(more).stream()).toList();
  }

  private static int within(String option, int value, int least, int most) {
    return Bounds.require(option, value, least, most, IllegalArgumentException::new);
  }

  private static long millis(String option, Duration limit) {
    if (limit.isNegative()) {
      throw new IllegalArgumentException(option + " " + limit + ": use zero or more");
    }
    long millis = Math.min(TimeUnit.MILLISECONDS.convert(limit), Long.MAX_VALUE / 4_000_000);
    return limit.isZero() ? 0 : Math.max(1, millis);
  }
}
