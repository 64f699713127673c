package mapcore.common.shell;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import mapcore.common.Fault;

/**
 * A command with one point's values written in: a line for people that does what its script does.
 */
public final class ShownCommand {
  private ShownCommand() {}

  /** The line for a point with these values as the first core would run it, or why it fails. */
  public static String of(CommandScript script, List<String> values, long position) {
    try {
      script.assignments(values, position, 1);
    } catch (Fault e) {
      return "# fails: " + e.getMessage();
    }
    Function<Placeholder, List<String>> fill =
        placeholder ->
            placeholder.words(values.size()).stream()
                .map(word -> word.fill(values, position, 1))
                .toList();
    List<Template> templates = script.templates();
    if (templates.size() == 1) {
      return script.write((hole, placeholder) -> hole.show(fill.apply(placeholder)));
    }
    String line =
        templates.stream().map(word -> argument(word, fill)).collect(Collectors.joining(" "));
    return templates.stream().allMatch(template -> template.placeholders().isEmpty())
        ? line + " " + Hole.words(values)
        : line;
  }

  private static String argument(Template template, Function<Placeholder, List<String>> fill) {
    // No value of a command holds a NUL, so it can stand for the gap between two arguments.
    StringBuilder arguments = new StringBuilder(template.texts().get(0));
    for (int i = 0; i < template.placeholders().size(); i++) {
      arguments
          .append(String.join("\0", fill.apply(template.placeholders().get(i))))
          .append(template.texts().get(i + 1));
    }
    return Hole.words(List.of(arguments.toString().split("\0", -1)));
  }
}
