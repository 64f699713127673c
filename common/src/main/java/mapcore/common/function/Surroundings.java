package mapcore.common.function;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import mapcore.common.shell.LocaleTrait;
import mapcore.common.value.ContentHash;
import mapcore.common.value.RawText;

/**
 * What a command takes from the user's environment, for each kernel to compare with its own. Its
 * JSON form is part of the run store's format.
 *
 * @param variables the {@link #digest} of each one that is set; empty where any value will do
 * @param functions the digest of each exported function, or empty
 * @param locale the digest of what the probe of each {@link LocaleTrait} printed, by its name
 * @param programs the paths of those that the PATH leads to outside the system's own folders
 */
public record Surroundings(
    Map<String, String> variables,
    Map<String, String> functions,
    Map<String, String> locale,
    List<String> programs) {
  public static final Surroundings NONE = new Surroundings(Map.of(), Map.of(), Map.of(), List.of());

  /**
   * The entry of a call's environment that holds those of its master, as JSON. It is never stored,
   * and no kernel sees it.
   */
  public static final String ENTRY = "MAPCORE_SURROUNDINGS";

  /** Enough to tell two texts apart, and too little to single out a long secret. */
  private static final int DIGEST_CHARS = 8;

  private static final Pattern HOSTS_OWN =
      Pattern.compile(
          "HOME|USER|LOGNAME|SHELL|HOST|TERM|DISPLAY|TMP(DIR)?|TEMP|SCRATCH|LANG(UAGE)?|JAVA_HOME|PATH"
              + "|(MAPCORE|LC|SSH|XDG|SLURM|PBS|LSB|SGE|_*LMOD)_.*|MODULE.*|LOADEDMODULES"
              + "|.*_(NUM|MAXIMUM)_THREADS|CUDA_VISIBLE_DEVICES");

  /** Whether a variable describes the host, the login or the core, and so is meant to differ. */
  public static boolean isHostsOwn(String variable) {
    return HOSTS_OWN.matcher(variable).matches();
  }

  public static String digest(String text) {
    return ContentHash.of(RawText.encode(text)).substring(0, DIGEST_CHARS);
  }

  /** As {@link #digest}, whichever way a version of bash has laid the code out. */
  public static String digestOfFunction(String code) {
    return digest(code.replaceAll("[\\s;]+", " "));
  }

  public boolean holdsAny() {
    return !(variables.isEmpty() && functions.isEmpty() && locale.isEmpty() && programs.isEmpty());
  }

  /** What a run may keep. A variable can be a secret, so not even its digest is kept. */
  public Surroundings storable() {
    Map<String, String> names = new TreeMap<>(variables);
    names.replaceAll((name, digest) -> "");
    return new Surroundings(names, functions, locale, programs);
  }

  /** These, and all that the run began with, which its further points have to match. */
  public Surroundings since(Surroundings first) {
    return new Surroundings(
        merged(first.variables, variables),
        merged(functions, first.functions),
        merged(locale, first.locale),
        Stream.concat(first.programs.stream(), programs.stream()).distinct().toList());
  }

  private static Map<String, String> merged(Map<String, String> base, Map<String, String> over) {
    Map<String, String> all = new TreeMap<>(base);
    all.putAll(over);
    return all;
  }
}
