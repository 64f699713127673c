package mapcore.producer.cli.flags;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import mapcore.common.Caution;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;

/** Finds the options that would be lost in silence: overwritten by a later one, or out of place. */
public final class OptionSlips {
  /** They say how work is done, not what it gives. Scripts put defaults first and overrule them. */
  private static final Set<String> TUNING =
      Set.of(
          "--jobs",
          "--cores",
          "--nice",
          "--sublicense-factor",
          "--patch-size",
          "--duplicate",
          "--retries",
          "--timeout",
          "--start-timeout",
          "--halt",
          "--recycle",
          "--wait",
          "--msg-level");

  private static final List<String> FOR_FREE_CORES =
      List.of("--findcores", "--seats", "--sublicense-factor");
  private static final List<String> FOR_HOSTS =
      List.of("--launcher", "--remote-java", "--remote-setup");

  private OptionSlips() {}

  /** Checks the options of one command. */
  public static void check(
      ParseResult parsed, Consumer<Caution> cautions, Consumer<String> warnings) {
    for (OptionSpec option : parsed.matchedOptionsSet()) {
      String name = option.longestName();
      if (option.isMultiValue()
          || option.arity().max() == 0
          || TUNING.contains(name)
          || new HashSet<>(option.originalStringValues()).size() < 2) {
        continue;
      }
      // The values are not shown, since one may be a URL with a password.
      cautions.accept(
          Caution.ofInput(
              name + " is given twice, with different values, and only the last counts",
              "keep one"));
    }
    warnOfIdle(parsed, warnings);
  }

  private static void warnOfIdle(ParseResult parsed, Consumer<String> warnings) {
    String format = parsed.matchedOptionValue("--format", "jsonl");
    if (parsed.hasMatchedOption("--json") && !format.equalsIgnoreCase("jsonl")) {
      warnings.accept("--format has no effect, since --json asks for jsonl; leave one out");
    }
    if (parsed.commandSpec().qualifiedName().endsWith("cores add")
        && !parsed.matchedPositionalValue(0, List.of("0")).get(0).matches("-?\\d+")) {
      FOR_FREE_CORES.stream()
          .filter(parsed::hasMatchedOption)
          .forEach(
              name ->
                  warnings.accept(
                      name
                          + " has no effect on named hosts; give a number of cores, or leave it out"));
    }
    // A later call may take its hosts from the stored run.
    if (parsed.commandSpec().findOption("--dry-run") == null
        || parsed.hasMatchedOption("--cores")) {
      return;
    }
    FOR_FREE_CORES.stream()
        .filter(parsed::hasMatchedOption)
        .forEach(
            name ->
                warnings.accept(
                    name + " has no effect without --cores N; add it, or leave it out"));
    FOR_HOSTS.stream()
        .filter(name -> parsed.hasMatchedOption(name) && !parsed.hasMatchedOption("--sshlogin"))
        .forEach(
            name ->
                warnings.accept(
                    name
                        + " has no effect without -S or --cores; a fleet takes it in mapcore cores add"));
  }
}
