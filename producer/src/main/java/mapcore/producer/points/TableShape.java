package mapcore.producer.points;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mapcore.producer.text.Lines;
import mapcore.producer.text.TextFile;
import org.jspecify.annotations.Nullable;

/**
 * How a table is laid out, as its start shows.
 *
 * @param header the columns' names, or null if they have none
 * @param first the header, or else the first row; it sets the width
 * @param lastSkipped rows up to this line are the header, or titles above it
 * @param padded whether spaces around cells only line them up
 * @param startsWithText whether the first column is text, which may start with # as a colour does
 */
record TableShape(
    Delimiter delimiter,
    @Nullable List<String> header,
    Row first,
    long lastSkipped,
    boolean padded,
    boolean startsWithText) {
  /** Rows that are looked at to find the shape. Types come from all the rows. */
  static final int SAMPLE_ROWS = 200;

  /** Bounds the sample where rows are very long. */
  private static final int SAMPLE_CHARS = 1 << 18;

  /** The first line by which Excel names the delimiter. */
  private static final Pattern SEP =
      Pattern.compile("\"?sep=([^\"#\r\n])\"?[,;\t ]*(?=[\r\n]|$)", Pattern.CASE_INSENSITIVE);

  /** The shape, or null if the table has no rows. */
  static @Nullable TableShape of(Input input, TextFile file, Delimiter usual) {
    String head = head(file);
    Matcher sep = SEP.matcher(head);
    int sepLines = sep.lookingAt() ? 1 : 0;
    Character given = input.dialect().delimiter();
    Delimiter delimiter =
        given != null
            ? new Delimiter(given)
            : sepLines > 0
                ? new Delimiter(sep.group(1).charAt(0))
                : DelimiterGuess.best(input, head, usual);
    List<Row> sample = sample(delimiter.rows(input, file.reader(), false), sepLines);
    List<Row> plain = sample.stream().filter(row -> row.comment() == null).toList();
    boolean startsWithText =
        !HeaderGuess.holdsValues(plain.stream().skip(plain.size() > 1 ? 1 : 0).toList(), 0);
    boolean hashRows = hasHashRows(delimiter, startsWithText);
    List<Row> rows = new ArrayList<>();
    List<Row> comments = new ArrayList<>();
    int width = plain.isEmpty() ? 0 : Row.commonWidth(plain);
    for (Row row : sample) {
      Row restored = restored(input, delimiter, row, width, hashRows);
      if (restored.comment() == null) {
        rows.add(restored);
      } else if (rows.isEmpty()) {
        comments.add(row);
      }
    }
    if (rows.isEmpty()) {
      return null;
    }
    Row names = new HeaderGuess(input, delimiter, rows, comments).find();
    if (names == null) {
      Row first = rows.get(0);
      boolean padded =
          first.width() > 1
              && first.cells().stream().skip(1).allMatch(cell -> cell.startsWith(" "));
      return new TableShape(delimiter, null, first, sepLines, padded, startsWithText);
    }
    List<String> header = new ArrayList<>(names.cells().stream().map(CellType::trim).toList());
    boolean padded = !header.equals(names.cells());
    // In "#name,mass" the # marks the header and is no part of a name.
    header.set(0, header.get(0).replaceFirst("^#(?=\\p{L})", ""));
    return new TableShape(delimiter, header, names, names.line(), padded, startsWithText);
  }

  /** A comment as the row that it may be, and any other row as it is. */
  Row restored(Input input, Row row) {
    return restored(input, delimiter, row, first.width(), hasHashRows(delimiter, startsWithText));
  }

  /** Where the first column holds numbers, a row that starts with # was commented out. */
  private static boolean hasHashRows(Delimiter delimiter, boolean startsWithText) {
    return startsWithText && !delimiter.equals(Delimiter.SPACES);
  }

  /**
   * A comment as the row that it may be: no space follows its #, and it has this width (0: any).
   */
  private static Row restored(
      Input input, Delimiter delimiter, Row row, int width, boolean hashRows) {
    String text = row.comment();
    if (text == null
        || text.isBlank()
        || text.startsWith(" ")
        || text.startsWith("#")
        || (!hashRows && Row.isComment("#" + text))) {
      return row;
    }
    // The space keeps the line from being a comment again.
    List<String> cells = new ArrayList<>(delimiter.split(input, " #" + text));
    if (cells.isEmpty() || (width > 0 && cells.size() != width && Row.isComment("#" + text))) {
      return row;
    }
    cells.set(0, cells.get(0).substring(1));
    return new Row(row.line(), cells, null);
  }

  private static List<Row> sample(Rows rows, int sepLines) {
    Deque<Row> sample = new ArrayDeque<>();
    int count = 0;
    long chars = 0;
    for (Row row = rows.next(); row != null; row = rows.next()) {
      if (row.line() <= sepLines) {
        continue;
      }
      if (row.comment() == null) {
        count++;
        chars += row.cells().stream().mapToLong(String::length).sum();
      } else if (sample.size() >= SAMPLE_ROWS && count == 0) {
        // Of a long preamble, only the end can name the columns.
        sample.removeFirst();
      } else if (sample.size() >= 2 * SAMPLE_ROWS) {
        continue;
      }
      sample.add(row);
      if (count == SAMPLE_ROWS || (count > 1 && chars > SAMPLE_CHARS)) {
        break;
      }
    }
    return List.copyOf(sample);
  }

  /** The first lines, without the comments above the table. */
  private static String head(TextFile file) {
    Lines lines = file.lines();
    StringBuilder head = new StringBuilder();
    for (String line = lines.next();
        line != null && head.length() < SAMPLE_CHARS;
        line = lines.next()) {
      if (!head.isEmpty() || !(line.startsWith("# ") || line.startsWith("##"))) {
        head.append(line, 0, Math.min(line.length(), SAMPLE_CHARS)).append('\n');
      }
    }
    // Where every row starts with #, the rows must still show their delimiter.
    boolean onlyHashes =
        head.toString().lines().allMatch(line -> line.isBlank() || line.startsWith("#"));
    return onlyHashes ? head.toString().replace("#", "") : head.toString();
  }
}
