package mapcore.producer.cli.flags;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import mapcore.common.Fault;
import mapcore.producer.function.Source;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a Wolfram Language function. */
final class WolframFlags {
  @Option(names = "--wolfram", paramLabel = "EXPR", description = "A Wolfram Language function.")
  private @Nullable String function;

  @Option(
      names = "--load",
      paramLabel = "FILE",
      description = "Ship these Wolfram definitions, and read them in each kernel.")
  private List<String> load = new ArrayList<>();

  @Option(
      names = "--wolfram-exe",
      paramLabel = "CMD",
      description =
          "The kernel on every host (default: wolfram, math, WolframKernel or MathKernel).")
  private @Nullable String executable;

  @Option(
      names = "--wolfram-engine",
      paramLabel = "ENGINE",
      description = "wolfram (default), or symja, which needs no licence.")
  private @Nullable String engine;

  /** The function, if these options name one. */
  @Nullable Source source() {
    if (function == null) {
      if (!load.isEmpty() || executable != null || engine != null) {
        throw Fault.badInput("--load, --wolfram-exe and --wolfram-engine go with --wolfram EXPR");
      }
      return null;
    }
    if (engine != null && !List.of("wolfram", "symja").contains(engine)) {
      throw Fault.badInput("--wolfram-engine " + engine + ": use wolfram or symja");
    }
    if (executable != null && "symja".equals(engine)) {
      throw Fault.badInput(
          "--wolfram-exe names a Wolfram kernel, which --wolfram-engine symja does not use; keep one");
    }
    return new Source.Wolfram(function, load, requireNonNullElse(engine, "wolfram"), executable);
  }
}
