package mapcore.producer.points;

import java.util.ArrayList;
import java.util.List;
import mapcore.producer.text.Lines;
import org.jspecify.annotations.Nullable;

/**
 * Rows whose cells are separated by runs of spaces and tabs. Double quotes hold a cell together.
 */
final class AlignedRows implements Rows {
  static final String OPEN_QUOTE =
      "the quote that opens this cell is never closed; close it, and write a quote inside as \"\"";

  private final Input input;
  private final Lines lines;

  AlignedRows(Input input, Lines lines) {
    this.input = input;
    this.lines = lines;
  }

  @Override
  public @Nullable Row next() {
    for (String line = lines.next(); line != null; line = lines.next()) {
      String text = CellType.trim(line);
      if (Row.isComment(text)) {
        return new Row(lines.number(), List.of(), text.substring(1));
      }
      if (!text.isEmpty()) {
        return new Row(lines.number(), cells(text), null);
      }
    }
    return null;
  }

  private List<String> cells(String text) {
    List<String> cells = new ArrayList<>();
    int at = 0;
    // A # that stands alone starts a comment; #ff0000 is a cell.
    while (at < text.length() && !(text.charAt(at) == '#' && endsCell(text, at + 1))) {
      int from = at;
      if (text.charAt(at) == '"') {
        at = afterQuoted(text, at, cells.size() + 1);
        cells.add(text.substring(from + 1, at - 1).replace("\"\"", "\""));
      } else {
        while (!endsCell(text, at)) {
          at++;
        }
        cells.add(text.substring(from, at));
      }
      while (at < text.length() && endsCell(text, at)) {
        at++;
      }
    }
    return cells;
  }

  private int afterQuoted(String text, int opening, int column) {
    int closing = text.indexOf('"', opening + 1);
    while (closing >= 0 && text.startsWith("\"\"", closing)) {
      closing = text.indexOf('"', closing + 2);
    }
    if (closing < 0 || !endsCell(text, closing + 1)) {
      throw input.refusal(lines.number(), column, OPEN_QUOTE);
    }
    return closing + 1;
  }

  private static boolean endsCell(String text, int at) {
    return at == text.length() || text.charAt(at) == ' ' || text.charAt(at) == '\t';
  }
}
