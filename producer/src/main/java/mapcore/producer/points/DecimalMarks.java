package mapcore.producer.points;

import java.util.List;
import java.util.regex.Pattern;
import mapcore.common.value.Excerpt;
import org.jspecify.annotations.Nullable;

/** Sees the points and commas in a column's numbers, to tell decimal marks from digit groups. */
final class DecimalMarks {
  /** A number whose one mark may as well set off thousands. */
  private static final Pattern GROUPED = Pattern.compile("\\h*[-+]?[1-9]\\d{0,2}[.,]\\d{3}\\h*");

  private record Cell(long line, int column, String text) {}

  /** The first use of a mark, and whether any use can only be decimal. */
  private static final class Mark {
    private @Nullable Cell first;
    private boolean decimal;

    void see(Cell cell, boolean evident) {
      first = first == null ? cell : first;
      decimal |= evident;
    }
  }

  private final Mark comma = new Mark();
  private final Mark point = new Mark();

  /** {@code cell} with a point for its decimal comma, if that makes it a number. */
  static String withPoint(String cell) {
    int at = cell.indexOf(',');
    if (at < 1
        || at + 1 == cell.length()
        || !Character.isDigit(cell.charAt(at - 1))
        || !Character.isDigit(cell.charAt(at + 1))) {
      return cell;
    }
    String number = cell.replace(',', '.');
    return CellType.of(number) == CellType.DOUBLE ? number : cell;
  }

  void add(String cell, long line, int column) {
    Mark mark = cell.indexOf(',') >= 0 ? comma : cell.indexOf('.') >= 0 ? point : null;
    if (mark != null && !mark.decimal) {
      mark.see(new Cell(line, column, cell), !GROUPED.matcher(cell).matches());
    }
  }

  /** Refuses marks that may group digits, judging by all the numeric {@code columns} of a table. */
  static void judge(Input input, Delimiter delimiter, List<DecimalMarks> columns) {
    Mark commas = merged(columns.stream().map(column -> column.comma).toList());
    Mark points = merged(columns.stream().map(column -> column.point).toList());
    Cell comma = commas.first;
    Cell point = points.first;
    if (comma == null) {
      return;
    }
    if (input.typing() == Typing.TEXT) {
      input.warn(
          comma.line(),
          Excerpt.of(comma.text())
              + " is passed as typed, comma and all; write a point if the function needs one");
      return;
    }
    boolean customary = delimiter.equals(Delimiter.SEMICOLON) && point == null;
    Cell unclear = !commas.decimal && !customary ? comma : points.decimal ? null : point;
    if (unclear != null) {
      throw input.refusal(
          unclear.line(),
          unclear.column(),
          Excerpt.of(unclear.text())
              + " may have decimals or thousands; save the numbers with a decimal point and without digit groups, or pass --text");
    }
    if (!customary) {
      input.warn(
          comma.line(),
          "the comma in "
              + Excerpt.of(comma.text())
              + " is taken for a decimal mark; pass --text if it is not");
    }
  }

  private static Mark merged(List<Mark> marks) {
    Mark all = new Mark();
    for (Mark mark : marks) {
      if (mark.first != null) {
        all.see(mark.first, mark.decimal);
      }
    }
    return all;
  }
}
