package mapcore.common.shell;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Follows a shell line far enough to tell which quotes are open at its end. */
final class Quoting {
  private static final Pattern HERE_DOCUMENT = Pattern.compile("<<-?\\s*['\"\\\\]?(\\w+)['\"]?");

  /**
   * The open constructs, innermost first: a quote, a backquote, "(", "#" or "<" (a here-document).
   */
  private final Deque<Character> open = new ArrayDeque<>();

  private @Nullable String hereDocumentEnd;

  void read(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      char inside = inside();
      if (inside == '\'' || inside == '#') {
        if (c == (inside == '#' ? '\n' : '\'')) {
          open.pop();
        }
      } else if (c == '\\') {
        i++;
      } else if (c == inside && (c == '"' || c == '`')) {
        open.pop();
      } else if (c == '`') {
        open.push(c);
      } else if (text.startsWith("$(", i)) {
        open.push('(');
        i++;
      } else if (inside == '<') {
        if (c == '\n'
            && text.substring(i + 1)
                .lines()
                .findFirst()
                .orElse("")
                .strip()
                .equals(hereDocumentEnd)) {
          open.pop();
          hereDocumentEnd = null;
        }
      } else if (inside != '"') {
        i = readBare(text, i);
      }
    }
  }

  /** Takes in the unquoted character at {@code i}; returns the index of the last one used. */
  private int readBare(String text, int i) {
    char c = text.charAt(i);
    if (c == '\''
        || c == '"'
        || c == '('
        || (c == '#' && i > 0 && Character.isWhitespace(text.charAt(i - 1)))) {
      open.push(c);
    } else if (c == ')' && inside() == '(') {
      open.pop();
    } else if (c == '\n' && hereDocumentEnd != null) {
      open.push('<');
    } else if (c == '<') {
      Matcher start = HERE_DOCUMENT.matcher(text).region(i, text.length());
      if (start.lookingAt()) {
        hereDocumentEnd = start.group(1);
        return start.end() - 1;
      }
    }
    return i;
  }

  /** Text that expands, at this place in the line, to the variables' values and nothing else. */
  String expand(List<String> variables) {
    List<String> expansions = variables.stream().map(name -> "${" + name + "}").toList();
    return switch (inside()) {
      case '"', '<' -> String.join(" ", expansions);
      case '\'' -> "'\"" + String.join(" ", expansions) + "\"'";
      default -> "\"" + String.join("\" \"", expansions) + "\"";
    };
  }

  /** The innermost open construct, or a space. */
  char inside() {
    return requireNonNullElse(open.peek(), ' ');
  }
}
