package mapcore.consumer.world;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mapcore.common.world.Look;

/**
 * Picks the words of a shell line that may name files. It errs towards too many, since a word
 * counts only if the master has a file of that name. Placeholders stay in the words.
 */
final class NamedFiles {
  /** Their arguments are text, or files that need not exist. */
  private static final Set<String> READ_NOTHING =
      Set.of(
          "echo",
          "printf",
          "basename",
          "dirname",
          "seq",
          "expr",
          "tr",
          "sleep",
          "exit",
          "case",
          "mkdir",
          "touch",
          "tee",
          "rm");

  /** Their first argument is a program or a pattern. */
  private static final Set<String> TAKE_CODE =
      Set.of("grep", "egrep", "fgrep", "sed", "awk", "gawk", "jq");

  /** With no argument, or with ".", they read the working directory. */
  private static final Set<String> LIST = Set.of("ls", "find", "du");

  /** Another command follows each of these. */
  private static final Set<String> LEAD_IN =
      Set.of(
          "if", "then", "else", "elif", "while", "until", "do", "!", "{", "time", "exec", "env",
          "command", "nice", "nohup");

  private static final Pattern ASSIGNMENT = Pattern.compile("(?s)(\\w+|--?[\\w-]+)=(.+)");

  /** What is printed may be read as names further on. */
  private static final Pattern PASSES_NAMES =
      Pattern.compile("\\b(xargs|read)\\b|\\|\\s*(ba)?sh\\b");

  /** A name inside a longer word, such as the code of another interpreter. */
  private static final Pattern INNER = Pattern.compile("(?:[\\p{L}\\p{N}_./~+-]|\\{[^{}\\s]*})+");

  /**
   * A word.
   *
   * @param written whether the command may only write it
   */
  record Name(Look look, boolean written) {}

  private final boolean passesNames;
  private final List<Name> names = new ArrayList<>();
  private final Set<String> written = new HashSet<>();

  private NamedFiles(boolean passesNames) {
    this.passesNames = passesNames;
  }

  /** The names in a line, or in a script. */
  static List<Name> in(String line) {
    NamedFiles files = new NamedFiles(PASSES_NAMES.matcher(line).find());
    ShellWords.commands(line).forEach(files::add);
    return files.names.stream().distinct().toList();
  }

  private void add(List<ShellWords.Word> command) {
    List<ShellWords.Word> arguments = new ArrayList<>();
    String program = "";
    for (ShellWords.Word word : command) {
      if (word.redirect() != ' ') {
        add(word, word.redirect() == '>');
      } else if (!program.isEmpty() || ASSIGNMENT.matcher(word.text()).matches()) {
        arguments.add(word);
      } else if (!LEAD_IN.contains(word.text())) {
        arguments.forEach(assignment -> add(assignment, false));
        arguments.clear();
        program = word.text();
        if (program.contains("/")) {
          add(word, false);
        }
      }
    }
    addArguments(program, arguments);
  }

  private void addArguments(String program, List<ShellWords.Word> arguments) {
    boolean code =
        TAKE_CODE.contains(program)
            && arguments.stream().noneMatch(word -> word.text().matches("-f.*|--(from-)?file.*"));
    boolean readsNothing = READ_NOTHING.contains(program) && !passesNames;
    boolean elsewhere = false;
    for (ShellWords.Word word : arguments) {
      boolean operand = !word.text().startsWith("-");
      if (code && operand) {
        code = false;
        addInner(word.text().replaceAll("\"([^\"]*)\"|[^\"]+", " $1"));
      } else if (!readsNothing || word.pattern() != null) {
        add(word, false);
      } else if (program.equals("tee") || program.equals("touch")) {
        add(word, true);
      }
      elsewhere |= operand && !word.text().matches("\\./?");
    }
    if (LIST.contains(program) && (!elsewhere || arguments.get(0).text().matches("\\./?"))) {
      add("*", true, Look.Depth.NAME, false);
    }
  }

  private void add(ShellWords.Word word, boolean writes) {
    Matcher assignment = ASSIGNMENT.matcher(word.text());
    String pattern = word.pattern();
    if (pattern != null && !assignment.matches()) {
      add(pattern, true, Look.Depth.TREE, writes);
    } else if (word.partial()) {
      add(
          word.text().replaceFirst("[^/]*$", "").replaceFirst("^[\\w-]+=", ""),
          false,
          Look.Depth.TREE,
          writes);
    } else {
      String name = assignment.matches() ? assignment.group(2) : word.text();
      add(name, false, Look.Depth.TREE, writes);
      if (!writes && !INNER.matcher(name).matches()) {
        addInner(name);
      }
    }
  }

  private void addInner(String text) {
    INNER
        .matcher(text)
        .results()
        .map(found -> found.group())
        .filter(name -> name.matches(".*([^.]\\.\\p{L}|/|\\{).*"))
        .forEach(name -> add(name, false, Look.Depth.CONTENT, false));
  }

  private void add(String name, boolean pattern, Look.Depth depth, boolean writes) {
    // "." and "/" are more often delimiters than folders.
    if (!name.matches("[./~]*") && !name.startsWith("-") && !written.contains(name)) {
      names.add(new Name(new Look(name, pattern, depth), writes));
      if (writes) {
        written.add(name);
      }
    }
  }
}
