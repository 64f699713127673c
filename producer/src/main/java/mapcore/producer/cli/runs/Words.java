package mapcore.producer.cli.runs;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import mapcore.common.Fault;
import picocli.CommandLine.Model.CommandSpec;

/**
 * What follows the options of {@code run}: a command, and the groups of values after each {@code
 * :::}.
 *
 * @param literal whether {@code --} came before them
 */
record Words(List<String> command, List<List<String>> groups, boolean literal) {
  private static final String SEPARATOR = ":::";

  /**
   * Splits the words, and refuses a value that spells an option unless {@code --} came before them.
   */
  static Words of(List<String> words, CommandSpec spec) {
    List<String> all = spec.commandLine().getParseResult().originalArgs();
    boolean literal =
        all.size() > words.size() && all.get(all.size() - words.size() - 1).equals("--");
    List<List<String>> parts = new ArrayList<>(List.of(new ArrayList<>()));
    for (String word : words) {
      if (word.equals(SEPARATOR)) {
        parts.add(new ArrayList<>());
        continue;
      }
      if (word.equals("::::") || word.equals(":::+")) {
        throw Fault.badInput(
            word
                + " is GNU Parallel's; here, -i FILE reads points from a file, one a line or one a row of a table");
      }
      boolean shortWithValue = word.matches("-j\\d+");
      if (parts.size() > 1
          && !literal
          && (shortWithValue || spec.optionsMap().containsKey(word.split("=", 2)[0]))
          && !word.equals("-0")) {
        throw Fault.badInput(
            word
                + " stands after :::, where it would be a point; put options first, or -- before the command if it is meant as a value");
      }
      parts.get(parts.size() - 1).add(word);
    }
    return new Words(parts.get(0), parts.subList(1, parts.size()), literal);
  }

  /** A word of the command that was likely meant to give MapCore the points. */
  Optional<String> latePointOption() {
    return command.stream()
        .map(word -> word.split("=", 2)[0])
        .filter(word -> !literal && (word.equals("--range") || word.equals("--grid")))
        .findFirst();
  }

  /** The words that may name input files. */
  Stream<Path> paths() {
    return Stream.concat(command.stream(), groups.stream().flatMap(List::stream))
        .flatMap(
            word -> {
              try {
                return Stream.of(Path.of(word));
              } catch (InvalidPathException e) {
                return Stream.empty();
              }
            });
  }
}
