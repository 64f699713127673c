package mapcore.producer.cli.runs;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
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

  /** An option's name after the command's first word, and what would be its value. */
  record LateOption(String name, String value) {}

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
      if (Set.of("::::", ":::+", "::::+").contains(word)) {
        throw Fault.badInput(
            word
                + " is GNU Parallel's; here, -i FILE reads points from a file, one a line or one a row of a table");
      }
      if (parts.size() > 1 && !literal && isOption(word, spec) && !word.equals("-0")) {
        throw Fault.badInput(
            word
                + " stands after :::, where it would be a point; put options first, or -- before the command if it is meant as a value");
      }
      parts.get(parts.size() - 1).add(word);
    }
    return new Words(parts.get(0), parts.subList(1, parts.size()), literal);
  }

  private static boolean isOption(String word, CommandSpec spec) {
    return word.matches("-j\\d+") || spec.optionsMap().containsKey(nameOf(word));
  }

  private static String nameOf(String option) {
    return option.split("=", 2)[0];
  }

  /** The words of the command that spell options of MapCore's, unless {@code --} came first. */
  List<LateOption> lateOptions(CommandSpec spec) {
    List<LateOption> late = new ArrayList<>();
    for (int i = 1; i < command.size() && !literal; i++) {
      String word = command.get(i);
      if (isOption(word, spec)) {
        String name = nameOf(word);
        String next = i + 1 < command.size() ? command.get(i + 1) : "";
        late.add(new LateOption(name, name.equals(word) ? next : word.split("=", 2)[1]));
      }
    }
    return late;
  }

  /** Whether the command has the placeholder of this field. */
  boolean mentions(String field) {
    Pattern placeholder = Pattern.compile("(?<!\\$)\\{" + Pattern.quote(field) + "[./]*}");
    return !field.isEmpty() && command.stream().anyMatch(placeholder.asPredicate());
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
