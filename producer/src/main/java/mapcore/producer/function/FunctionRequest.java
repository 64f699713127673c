package mapcore.producer.function;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import mapcore.common.Fault;
import org.jspecify.annotations.Nullable;

/**
 * A function and its surroundings as the user gave them, from which a resubmit reads the files
 * afresh. Its JSON form is part of the run store's format.
 *
 * @param directory the master's working directory, which relative paths start from
 * @param environment {@code NAME=VALUE}, or {@code NAME} for the value that each master has, which
 *     is never stored
 */
public record FunctionRequest(
    Source source,
    List<String> init,
    boolean spread,
    boolean perPatch,
    String directory,
    @Nullable String workdir,
    List<String> files,
    List<String> returns,
    List<String> environment) {
  private static final Pattern VARIABLE = Pattern.compile("[A-Za-z_][A-Za-z0-9_]*");

  /** Whether two copies of a point are safe to run at once, as far as MapCore can tell. */
  public boolean mayDuplicate() {
    return !(source instanceof Source.Command) && returns.isEmpty();
  }

  /** The variables to set for kernels. */
  public Map<String, String> resolveEnvironment() {
    Map<String, String> variables = new TreeMap<>();
    for (String setting : environment) {
      String[] parts = setting.split("=", 2);
      if (!VARIABLE.matcher(parts[0]).matches()) {
        throw Fault.badInput(
            "--env " + parts[0] + ": not a variable's name; write NAME or NAME=VALUE");
      }
      String value = parts.length == 2 ? parts[1] : System.getenv(parts[0]);
      if (value == null) {
        throw Fault.badInput(
            "--env " + setting + ": not set here; export it, or write " + setting + "=VALUE");
      }
      variables.put(parts[0], value);
    }
    return variables;
  }
}
