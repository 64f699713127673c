package mapcore.common.shell;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import mapcore.common.Fault;

/**
 * A user's command as a line for the shell in which every placeholder has become a variable. The
 * line is the same for all points, and values are only ever assigned, so none is read as code.
 * Where the shell would evaluate a variable's text, only harmless values are let through.
 */
public final class CommandScript {
  private static final String VARIABLE = "mapcore_";
  private static final String HOLE = String.valueOf(Cursor.HOLE);

  /** At a prompt these are the shell's own, and the programs of their names differ from them. */
  private static final Set<String> BUILT_IN = Set.of("echo", "printf");

  private static final Pattern LEAD = Pattern.compile("[\\w#]*[\\w#\\x00]\\z");

  private record Check(Placeholder word, ValueRule rule, String before) {}

  private final List<Placeholder> placeholders = new ArrayList<>();
  private final List<Placeholder> variables = new ArrayList<>();
  private final List<Check> checks = new ArrayList<>();
  private final List<Template> templates;
  private final int fieldCount;
  private final boolean program;
  private final Syntax syntax;
  private final Cursor source;
  private final String line;

  /** Compiles a command that has no init code, for the shell that MapCore picks. */
  public CommandScript(List<String> words, List<String> fields) {
    this(words, fields, List.of(), ShellName.AUTOMATIC);
  }

  /**
   * Compiles one word as a line for the shell, and several as a program and its arguments.
   *
   * @param init the code that the same shell runs first
   */
  public CommandScript(
      List<String> words, List<String> fields, List<String> init, ShellName shell) {
    if (words.stream().anyMatch(word -> word.contains(HOLE))) {
      throw Fault.badInput("the command holds a NUL character, which no shell can read");
    }
    fieldCount = fields.size();
    boolean several = words.size() > 1;
    program = several && (shell.isOriginal() || !BUILT_IN.contains(words.get(0)));
    templates =
        words.stream()
            .map(word -> several ? word : word.stripTrailing())
            .map(word -> Template.parse(word, fields, !shell.isOriginal()))
            .toList();
    templates.forEach(template -> placeholders.addAll(template.placeholders()));
    String text =
        several
            ? templates.stream().map(CommandScript::argument).collect(Collectors.joining(" "))
            : String.join(HOLE, templates.get(0).texts());
    if (placeholders.isEmpty()) {
      placeholders.add(new Placeholder(Placeholder.POINT, ""));
      text += " " + HOLE;
    }
    syntax = new Syntax(shell.isKornLike());
    init.forEach(code -> new LineReader(new Cursor(code), syntax).all());
    syntax.holes.clear();
    source = new Cursor(text);
    new LineReader(source, syntax).all();
    syntax.evaluation.finish(syntax.holes.values());
    line = write((hole, placeholder) -> hole.expand(names(placeholder)));
    collectChecks();
  }

  private static String argument(Template template) {
    return template.texts().stream().map(Shell::quote).collect(Collectors.joining(HOLE));
  }

  /** What the command and its init code hold. */
  public Syntax syntax() {
    return syntax;
  }

  /** The line for any shell. */
  public String line() {
    return program ? "exec " + line : line;
  }

  /** The line for bash, where the first of several words may name a function. */
  public String bashLine() {
    return program
        ? "set -- "
            + line
            + "; if declare -F -- \"$1\" >/dev/null; then \"$@\"; else exec \"$@\"; fi"
        : line;
  }

  /** The assignments that the line needs for one point. A {@link Fault} if it cannot take it. */
  public String assignments(List<String> values, long position, int core) {
    for (Check check : checks) {
      check.rule().check(check.word().fill(values, position, core), check.before());
    }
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

  /** The command's words, as they were split at their placeholders. */
  List<Template> templates() {
    return templates;
  }

  /** The line, with what {@code filler} gives in the place of each placeholder. */
  String write(BiFunction<Hole, Placeholder, String> filler) {
    StringBuilder text = new StringBuilder();
    int next = 0;
    for (int i = 0; i < source.text.length(); i++) {
      text.append(
          source.text.charAt(i) == Cursor.HOLE
              ? filler.apply(holeAt(i), placeholders.get(next++))
              : source.written(i));
    }
    return text.toString();
  }

  private Hole holeAt(int index) {
    Hole hole = syntax.holes.get(index);
    if (hole == null) {
      throw Fault.badInput(
          "a placeholder stands where the shell takes no value; assign it first, as in x={}");
    }
    return hole;
  }

  private void collectChecks() {
    int index = -1;
    for (Placeholder placeholder : placeholders) {
      index = source.text.indexOf(Cursor.HOLE, index + 1);
      ValueRule rule = holeAt(index).rule;
      if (rule != ValueRule.TEXT) {
        Matcher lead = LEAD.matcher(source.text.substring(0, index).replaceAll("[\"']", ""));
        String before = lead.find() ? lead.group() : "";
        placeholder.words(fieldCount).forEach(word -> checks.add(new Check(word, rule, before)));
      }
    }
  }

  private List<String> names(Placeholder placeholder) {
    List<String> names = new ArrayList<>();
    for (Placeholder word : placeholder.words(fieldCount)) {
      int index = 0;
      while (index < variables.size() && !variables.get(index).isSame(word)) {
        index++;
      }
      if (index == variables.size()) {
        variables.add(word);
      }
      names.add(VARIABLE + index);
    }
    return names;
  }
}
