package mapcore.common.shell;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import mapcore.common.Caution;
import org.jspecify.annotations.Nullable;

/** Finds what runs as plain text in a command, though it was likely meant as more. */
public final class Slips {
  private static final int SHOWN_FIELDS = 8;

  private static final Pattern FIELD =
      Pattern.compile("(?<![{$@^%\\\\])\\{(-?\\d{1,6}|[A-Za-z_]\\w*)(?:\\.|//?|/\\.)?}(?![<>])");
  private static final Pattern PERL = Pattern.compile("(?s)(?<!\\$)\\{\\d*=.*=}");
  private static final Pattern RANGE =
      Pattern.compile("\\{(?:-?\\w+|\\x00)\\.\\.(?:-?\\w+|\\x00)(?:\\.\\.(?:\\d+|\\x00))?}");

  /** Programs in whose own languages braces have a meaning. */
  private static final Pattern USES_BRACES =
      Pattern.compile(
          "(?<![\\w-])([a-z]?e?grep|rg|ag|g?sed|[gmn]?awk|perl|python[\\d.]*|ruby|node|Rscript|julia|jq|yq"
              + "|find|fd|expr|rename|xargs|parallel|mapcore|curl|git|\\w*tex|gnuplot|wolframscript|math)(?![\\w.-])|=~");

  /** Those that take a word in braces even as a whole argument. */
  private static final Pattern NAMES_IN_BRACES =
      Pattern.compile("(?<![\\w-])(g?sed|[gmn]?awk|jq|yq|xargs|parallel|mapcore|git)(?![\\w.-])");

  /** An operator that is joined to the name of a file for each point. */
  private static final Pattern JOINED = Pattern.compile("[12&]?>>?[\\w./-]*\\{[^{}]*}[\\w./{}#-]*");

  private static final Pattern OPERATOR =
      Pattern.compile("\\|[|&]?|&&?|;|[12&]?>>?|<|<<<|[12]?>&[12]");

  /** Programs that take such words as their own operators, or hand them to a shell. */
  private static final Pattern TAKES_OPERATORS =
      Pattern.compile("(.*/)?(expr|test|\\[|tr|ssh|tmux|watch|parallel)");

  private static final Pattern SEARCHES = Pattern.compile("(.*/)?([a-z]?[ef]?grep|rg)");
  private static final Pattern TAKES_SEPARATOR =
      Pattern.compile("-[A-Za-z]*[dFtse]|--?[\\w-]*(sep|delim|regexp)[\\w-]*");

  private Slips() {}

  /** The cautions for a command whose points have these fields. */
  public static List<Caution> of(CommandScript script, List<String> words, List<String> fields) {
    List<Caution> cautions = new ArrayList<>();
    if (fields.isEmpty()) {
      return cautions;
    }
    String all = String.join(" ", words);
    if (PERL.matcher(all).find()) {
      cautions.add(
          Caution.of(
              "{= ... =} is GNU Parallel's Perl expression, and stays in the command as text",
              "use {.}, {/} or the shell, as in x={} && echo \"${x/a/b}\""));
    }
    for (String word : words) {
      Matcher field = FIELD.matcher(word);
      while (field.find()) {
        if (Placeholder.parse(field.group(1), fields, true) == null
            && isMeantAsField(field, word, all, words.size() > 1 ? null : script)) {
          cautions.add(noField(field.group(), fields));
        }
      }
    }
    if (words.size() > 1) {
      operator(words, cautions);
    } else if (script.syntax().commands.stream().flatMap(List::stream).anyMatch(Slips::isRange)) {
      cautions.add(
          Caution.of(
              "a range such as {1..{}} stays as text, since the shell expands braces before values",
              "write $(seq 1 {})"));
    }
    return cautions;
  }

  /** A number may count repeats in a regular expression, and a name may be another language's. */
  private static boolean isMeantAsField(
      Matcher field, String word, String all, @Nullable CommandScript line) {
    String before = word.substring(0, field.start());
    boolean bare =
        line != null
            && line.syntax().commands.stream()
                .flatMap(List::stream)
                .anyMatch(other -> other.shape().contains(field.group()));
    if (!field.group(1).matches("-?\\d+")) {
      boolean isArgument = line == null && word.matches("[^\\s\\\\\"'()]*");
      return (bare || isArgument) && !NAMES_IN_BRACES.matcher(all).find();
    }
    if (before.matches("(?s).*([\\])]|\\\\\\w+|\\\\\\W)")) {
      return false;
    }
    return !USES_BRACES.matcher(all).find()
        || ((bare || (line == null && before.matches("[\\w./=-]*")))
            && !before.matches("(?s).*[\\p{Alnum}.]"));
  }

  private static Caution noField(String braces, List<String> fields) {
    String known =
        fields.stream()
            .map(name -> "{" + name + "}")
            .limit(SHOWN_FIELDS)
            .collect(Collectors.joining(", "));
    return Caution.of(
        braces + " names no field of the points, and stays in the command as text",
        "use "
            + known
            + (fields.size() > SHOWN_FIELDS ? "..." : "")
            + ", or give the points that field");
  }

  private static boolean isRange(Word word) {
    Matcher range = RANGE.matcher(word.text());
    return range.find()
        && range.group().indexOf(Cursor.HOLE) >= 0
        && word.shape().charAt(range.start()) == '{';
  }

  private static void operator(List<String> words, List<Caution> cautions) {
    String program = words.get(0);
    if (TAKES_OPERATORS.matcher(program).matches()) {
      return;
    }
    for (int i = 1; i < words.size(); i++) {
      List<String> before = words.subList(1, i);
      boolean isData =
          TAKES_SEPARATOR.matcher(words.get(i - 1)).matches()
              || (words.get(i).equals(";")
                  && before.stream().anyMatch(w -> w.matches("-(exec|ok).*")))
              || (SEARCHES.matcher(program).matches()
                  && before.stream().allMatch(word -> word.startsWith("-")));
      if (isOperator(words.get(i)) && !isData) {
        cautions.add(
            Caution.of(
                "%s is an argument of %s, since a command of several words has no shell operators"
                    .formatted(words.get(i), program),
                "write it as one word: " + oneWord(words).replace('\n', ' ')));
        return;
      }
    }
  }

  private static boolean isOperator(String word) {
    return OPERATOR.matcher(word).matches() || JOINED.matcher(word).matches();
  }

  private static String oneWord(List<String> words) {
    return Shell.quote(
        words.stream()
            .map(
                word ->
                    isOperator(word) || word.matches("[\\p{L}\\p{N}_@%+:,./={}#-]+")
                        ? word
                        : '"' + word.replaceAll("[\\\\$`\"]", "\\\\$0") + '"')
            .collect(Collectors.joining(" ")));
  }
}
