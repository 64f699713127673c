package mapcore.producer.cli.flags;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import mapcore.common.Fault;
import mapcore.common.Limits;
import picocli.CommandLine.Option;

/** The options that prepare the kernels of cores that serve many functions. */
public final class KernelInitFlags {
  private static final List<String> LANGUAGES =
      List.of("sh", "python", "java", "wolfram", "kernel");

  @Option(
      names = "--init",
      paramLabel = "LANGUAGE:CODE",
      description =
          "Run CODE in each new kernel of that language: sh, python, java, wolfram or kernel.")
  private List<String> init = new ArrayList<>();

  @Option(names = "--subkernel", description = "The cores take sub-seats of a licence.")
  private boolean subkernel;

  /** How many cores of a launch are on sub-seats, if {@code otherwise} would be. */
  public int subSeats(int otherwise) {
    return subkernel ? Limits.CORES_PER_CONSUMER : otherwise;
  }

  public Map<String, List<String>> byLanguage() {
    Map<String, List<String>> code = new TreeMap<>();
    for (String setting : init) {
      String[] parts = setting.split(":", 2);
      if (parts.length < 2 || !LANGUAGES.contains(parts[0])) {
        throw Fault.badInput(
            "--init '"
                + setting
                + "': start it with a language and a colon, one of "
                + String.join(", ", LANGUAGES));
      }
      code.computeIfAbsent(parts[0], language -> new ArrayList<>()).add(parts[1]);
    }
    return code;
  }
}
