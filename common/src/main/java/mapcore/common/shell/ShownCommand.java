package mapcore.common.shell;

import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * A command with one point's values written in: a line for people that does what its script does.
 */
public final class ShownCommand {
  private static final Pattern PLAIN = Pattern.compile("[\\p{L}\\p{N}_@%+:,./-]+");

  private ShownCommand() {}

  /** The line for a point with these values, as the first core would run it. */
  public static String of(
      List<String> words, List<String> fields, List<String> values, long position) {
    Function<Placeholder, List<String>> fill =
        placeholder ->
            placeholder.words(fields.size()).stream()
                .map(word -> word.fill(values, position, 1))
                .toList();
    List<Template> templates =
        words.stream()
            .map(word -> Template.parse(words.size() == 1 ? word.stripTrailing() : word, fields))
            .toList();
    String line =
        words.size() == 1
            ? shellLine(templates.get(0), fill)
            : templates.stream().map(word -> argument(word, fill)).collect(Collectors.joining(" "));
    return templates.stream().allMatch(template -> template.placeholders().isEmpty())
        ? line + " " + bare(values)
        : line;
  }

  private static String shellLine(Template template, Function<Placeholder, List<String>> fill) {
    Quoting quoting = new Quoting();
    StringBuilder line = new StringBuilder(template.texts().get(0));
    for (int i = 0; i < template.placeholders().size(); i++) {
      quoting.read(template.texts().get(i));
      List<String> values = fill.apply(template.placeholders().get(i));
      String joined = String.join(" ", values);
      line.append(
              switch (quoting.inside()) {
                case '\'' -> joined.replace("'", "'\\''");
                case '"' -> joined.replaceAll("[\\\\$`\"]", "\\\\$0");
                case '<' -> joined.replaceAll("[\\\\$`]", "\\\\$0");
                case '`' -> bare(values).replaceAll("[\\\\$`]", "\\\\$0");
                default -> bare(values);
              })
          .append(template.texts().get(i + 1));
    }
    return line.toString();
  }

  private static String argument(Template template, Function<Placeholder, List<String>> fill) {
    // No value of a command holds a NUL, so it can stand for the gap between two arguments.
    StringBuilder arguments = new StringBuilder(template.texts().get(0));
    for (int i = 0; i < template.placeholders().size(); i++) {
      arguments
          .append(String.join("\0", fill.apply(template.placeholders().get(i))))
          .append(template.texts().get(i + 1));
    }
    return bare(List.of(arguments.toString().split("\0", -1)));
  }

  private static String bare(List<String> values) {
    return values.stream()
        .map(value -> PLAIN.matcher(value).matches() ? value : Shell.quote(value))
        .collect(Collectors.joining(" "));
  }
}
