package mapcore.common.shell;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import mapcore.common.Fault;

/**
 * A user's command as a line for {@code sh} in which every placeholder has become a variable. The
 * line is the same for all points, and values are only ever assigned, so none is read as code.
 */
public final class CommandScript {
  private static final String VARIABLE = "mapcore_";

  private final List<Placeholder> variables = new ArrayList<>();
  private final List<String> fields;
  private final String line;

  /** Compiles one word as a line for {@code sh}, and several as a program and its arguments. */
  public CommandScript(List<String> words, List<String> fields) {
    this.fields = fields;
    String script =
        words.size() == 1
            ? shellLine(words.get(0).stripTrailing())
            : words.stream().map(this::argument).collect(Collectors.joining(" ", "exec ", ""));
    line = variables.isEmpty() ? script + " " + shellLine("{}") : script;
  }

  public String line() {
    return line;
  }

  /** The assignments that the line needs for one point. */
  public String assignments(List<String> values, long position, int core) {
    StringBuilder assignments = new StringBuilder();
    for (int i = 0; i < variables.size(); i++) {
      String value = variables.get(i).fill(values, position, core);
      if (value.indexOf(0) >= 0) {
        throw Fault.badInput("the point holds a NUL character, which no command can be given");
      }
      assignments.append(VARIABLE).append(i).append('=').append(Shell.quote(value)).append(' ');
    }
    return assignments.toString();
  }

  private String shellLine(String text) {
    Template template = Template.parse(text, fields);
    Quoting quoting = new Quoting();
    StringBuilder script = new StringBuilder();
    for (int i = 0; i < template.placeholders().size(); i++) {
      quoting.read(template.texts().get(i));
      script
          .append(template.texts().get(i))
          .append(quoting.expand(names(template.placeholders().get(i))));
    }
    return script.append(template.texts().get(template.placeholders().size())).toString();
  }

  private String argument(String word) {
    Template template = Template.parse(word, fields);
    StringBuilder script = new StringBuilder(Shell.quote(template.texts().get(0)));
    for (int i = 0; i < template.placeholders().size(); i++) {
      script
          .append(new Quoting().expand(names(template.placeholders().get(i))))
          .append(Shell.quote(template.texts().get(i + 1)));
    }
    return script.toString();
  }

  private List<String> names(Placeholder placeholder) {
    List<String> names = new ArrayList<>();
    for (Placeholder word : placeholder.words(fields.size())) {
      if (!variables.contains(word)) {
        variables.add(word);
      }
      names.add(VARIABLE + variables.indexOf(word));
    }
    return names;
  }
}
