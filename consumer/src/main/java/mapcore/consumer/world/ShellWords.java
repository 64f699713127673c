package mapcore.consumer.world;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mapcore.common.world.Look;
import org.jspecify.annotations.Nullable;

/** Splits shell text into simple commands and their words, roughly, and without refusing any. */
final class ShellWords {
  private static final Pattern VARIABLE = Pattern.compile("\\$(?:\\{(\\w*)[^}]*}|(\\w+|[@*#?$!]))");
  private static final Pattern BRACES = Pattern.compile("\\{[^{}\\s;]*}");
  private static final Pattern OPERATOR = Pattern.compile("<<[<-]?|&>>?|[<>]&|>[>|]?|<");

  /**
   * A word without its quotes.
   *
   * @param pattern the word as a glob, if it is one
   * @param partial whether an expansion follows the text, so that the rest is not known
   * @param redirect '<' or '>' if it stands after one, else a space
   */
  record Word(String text, @Nullable String pattern, boolean partial, char redirect) {}

  private final String line;
  private final List<List<Word>> commands;
  private final StringBuilder text = new StringBuilder();
  private final StringBuilder pattern = new StringBuilder();
  private List<Word> words = new ArrayList<>();
  private boolean isPattern;
  private boolean partial;
  private boolean quoted;

  /** As in a word, or 'x' before one that is no file. */
  private char redirect = ' ';

  private int at;

  private ShellWords(String line, int at, List<List<Word>> commands) {
    this.line = line;
    this.at = at;
    this.commands = commands;
  }

  static List<List<Word>> commands(String line) {
    ShellWords reader = new ShellWords(line, 0, new ArrayList<>());
    reader.readUntil('\0');
    return reader.commands;
  }

  /** Returns the place after the closing character. */
  private int readUntil(char closing) {
    while (at < line.length() && (quoted || line.charAt(at) != closing)) {
      char c = line.charAt(at);
      if (c == '\\' && at + 1 < line.length()) {
        literal(line.substring(at + 1, at + 2).replace("\n", ""));
        at += 2;
      } else if (c == '"') {
        quoted = !quoted;
        at++;
      } else if (!readExpansion(c) && !readPlaceholder(c) && (quoted || !readSyntax(c))) {
        literal(String.valueOf(c));
        at++;
      }
    }
    endCommand();
    return at + 1;
  }

  private boolean readExpansion(char c) {
    if (line.startsWith("$((", at) || (!quoted && line.startsWith("((", at))) {
      at = after("))");
    } else if (c == '`' || line.startsWith("$(", at)) {
      at = new ShellWords(line, at + (c == '`' ? 1 : 2), commands).readUntil(c == '`' ? c : ')');
    } else {
      Matcher variable = c == '$' ? match(VARIABLE) : null;
      if (variable == null) {
        return false;
      }
      String name = variable.group(1) != null ? variable.group(1) : variable.group(2);
      if (text.isEmpty() && (name.equals("HOME") || name.equals("PWD"))) {
        literal(name.equals("HOME") ? "~" : ".");
        return true;
      }
    }
    partial = true;
    return true;
  }

  private boolean readPlaceholder(char c) {
    Matcher braces = c == '{' ? match(BRACES) : null;
    if (braces != null) {
      isPattern |= !quoted && braces.group().contains(",");
      append(braces.group(), braces.group());
    }
    return braces != null;
  }

  private boolean readSyntax(char c) {
    Matcher operator = "<>&".indexOf(c) >= 0 ? match(OPERATOR) : null;
    if (operator != null) {
      if (text.toString().matches("\\d")) {
        text.setLength(0);
      }
      endWord();
      redirect =
          operator.group().matches("<<.?|.&") ? 'x' : operator.group().equals("<") ? '<' : '>';
      return true;
    }
    if (c == '\'') {
      int from = ++at;
      at = after("'");
      // Placeholders count inside single quotes too.
      String inside = line.substring(from, Math.max(from, at - 1));
      append(inside, inside.replaceAll("[\\\\*?\\[\\]]", "\\\\$0"));
    } else if (c == '#' && text.isEmpty() && !partial) {
      at = after("\n");
      endCommand();
    } else if (c == '(') {
      endCommand();
      at = new ShellWords(line, at + 1, commands).readUntil(')');
    } else if ("*?[".indexOf(c) >= 0) {
      isPattern |= c != '[' || !text.isEmpty();
      append(String.valueOf(c), String.valueOf(c));
      at++;
    } else if (" \t;&|)\n".indexOf(c) >= 0) {
      if (c == ')') {
        // It ends a label of case.
        text.setLength(0);
      }
      endWord();
      if (c != ' ' && c != '\t') {
        endCommand();
      }
      at++;
    } else {
      return false;
    }
    return true;
  }

  private @Nullable Matcher match(Pattern wanted) {
    Matcher matcher = wanted.matcher(line).region(at, line.length());
    if (!matcher.lookingAt()) {
      return null;
    }
    at = matcher.end();
    return matcher;
  }

  private int after(String end) {
    int found = line.indexOf(end, at);
    return found < 0 ? line.length() : found + end.length();
  }

  private void literal(String part) {
    append(part, Look.escape(part));
  }

  private void append(String part, String asPattern) {
    if (!partial) {
      text.append(part);
      pattern.append(asPattern);
    }
  }

  private void endWord() {
    if (!text.isEmpty() || partial) {
      if (redirect != 'x') {
        words.add(
            new Word(
                text.toString(),
                isPattern && !partial ? pattern.toString() : null,
                partial,
                redirect));
      }
      redirect = ' ';
    }
    text.setLength(0);
    pattern.setLength(0);
    isPattern = false;
    partial = false;
  }

  private void endCommand() {
    endWord();
    commands.add(words);
    words = new ArrayList<>();
    redirect = ' ';
  }
}
