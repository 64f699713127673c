package mapcore.common.shell;

import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The place of one placeholder in a line: how it is quoted, and what the shell does with it. */
final class Hole {
  private static final Pattern PLAIN = Pattern.compile("[\\p{L}\\p{N}_@%+:,./-]+");

  /** What is open at the place. */
  enum Quotes {
    NONE,
    SINGLE,
    DOUBLE,
    /** Bash's {@code $'...'}. */
    DOLLAR,
    /** The word of <code>"${NAME:-word}"</code>, where only double quotes quote. */
    DEFAULT,
    DOCUMENT,
    ARITHMETIC,
    COMMENT
  }

  private final Quotes quotes;
  private final UnaryOperator<String> escape;

  /** Which values are safe here. */
  ValueRule rule = ValueRule.TEXT;

  /** Whether even a plain value, if it were written here, could merge with its neighbours. */
  boolean crowded;

  /** Whether a sign needs a space before it, to stay apart from an operator. */
  boolean spaced;

  Hole(Quotes quotes, UnaryOperator<String> escape) {
    this.quotes = quotes;
    this.escape = escape;
  }

  /** Makes the rule at least as strict as {@code wanted}. */
  void require(ValueRule wanted) {
    rule = wanted.compareTo(rule) > 0 ? wanted : rule;
  }

  /** Text that expands here to the variables' values and nothing else. */
  String expand(List<String> variables) {
    List<String> expansions = variables.stream().map(name -> "${" + name + "}").toList();
    String joined = String.join(" ", expansions);
    return escape.apply(
        switch (quotes) {
          case DOUBLE, DEFAULT, DOCUMENT -> joined;
          case ARITHMETIC -> (spaced ? " " : "") + joined;
          case SINGLE -> "'\"" + joined + "\"'";
          case DOLLAR -> "'\"" + joined + "\"$'";
          case NONE, COMMENT -> "\"" + String.join("\" \"", expansions) + "\"";
        });
  }

  /** Text for people that means here what {@link #expand} does for these values. */
  String show(List<String> values) {
    String joined = String.join(" ", values);
    return escape.apply(
        switch (quotes) {
          case ARITHMETIC -> (spaced && joined.matches("[-+].*") ? " " : "") + joined;
          case SINGLE -> joined.replace("'", "'\\''");
          case DOLLAR -> (crowded ? "'$'" : "") + joined.replaceAll("[\\\\']", "\\\\$0");
          case DOUBLE -> (crowded ? "\"\"" : "") + joined.replaceAll("[\\\\$`\"]", "\\\\$0");
          case DEFAULT -> inDefault(joined);
          case DOCUMENT -> (crowded ? "$()" : "") + joined.replaceAll("[\\\\$`]", "\\\\$0");
          case COMMENT -> words(values).replace('\n', ' ');
          // Bash 5.2 misreads a backslash in a list inside "$(...)".
          case NONE ->
              crowded
                  ? values.stream()
                      .map(value -> "'" + value.replace("'", "'\"'\"'") + "'")
                      .collect(Collectors.joining(" "))
                  : words(values);
        });
  }

  /** No quoting of these three characters holds in every such word. */
  private static String inDefault(String value) {
    return value
        .replaceAll("[\\\\$`]", "\\\\$0")
        .replace("'", "$(printf \\\\47)")
        .replace("\"", "$(printf \\\\42)")
        .replace("}", "$(printf \\\\175)");
  }

  /** The values as words, in quotes where they need them. */
  static String words(List<String> values) {
    return values.stream()
        .map(value -> PLAIN.matcher(value).matches() ? value : Shell.quote(value))
        .collect(Collectors.joining(" "));
  }
}
