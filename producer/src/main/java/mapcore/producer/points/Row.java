package mapcore.producer.points;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A row of a table, or a comment.
 *
 * @param line where it starts, from 1
 * @param comment what follows the # of a comment, which has no cells
 */
record Row(long line, List<String> cells, @Nullable String comment) {
  /** Starts with #, but is a cell: #N/A, #DIV/0!, #NAME? and their translations. */
  private static final Pattern SPREADSHEET_ERROR =
      Pattern.compile("#(N/A|NV|[\\p{Lu}/0]+[!?])(?=[,;|\\s]|$)");

  /** Whether a line starts with # for another reason than a spreadsheet's failed formula. */
  static boolean isComment(String line) {
    return line.startsWith("#") && !SPREADSHEET_ERROR.matcher(line).lookingAt();
  }

  int width() {
    return cells.size();
  }

  /** The cell at {@code index}; empty past the row's end. */
  String cell(int index) {
    return index < cells.size() ? cells.get(index) : "";
  }

  /** The width without the empty cells at the end. */
  int usedWidth() {
    int width = cells.size();
    while (width > 0 && CellType.trim(cells.get(width - 1)).isEmpty()) {
      width--;
    }
    return width;
  }

  long filled() {
    return cells.stream().filter(cell -> !CellType.trim(cell).isEmpty()).count();
  }

  /** The most common width over 1, and of equally common ones the first; else 1. */
  static int commonWidth(List<Row> rows) {
    Map<Integer, Integer> counts = new LinkedHashMap<>();
    rows.stream()
        .filter(row -> row.width() > 1)
        .forEach(row -> counts.merge(row.width(), 1, Integer::sum));
    return counts.isEmpty()
        ? 1
        : Collections.max(counts.entrySet(), Map.Entry.comparingByValue()).getKey();
  }
}
