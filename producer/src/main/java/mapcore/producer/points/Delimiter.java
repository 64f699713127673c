package mapcore.producer.points;

import java.io.Reader;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import mapcore.common.Fault;
import mapcore.producer.text.Lines;

/** What separates the cells of a table. A space stands for any run of spaces and tabs. */
record Delimiter(char character) {
  static final Delimiter COMMA = new Delimiter(',');
  static final Delimiter SEMICOLON = new Delimiter(';');
  static final Delimiter TAB = new Delimiter('\t');
  static final Delimiter SPACES = new Delimiter(' ');

  Rows rows(Input input, Reader text, boolean padded) {
    return equals(SPACES)
        ? new AlignedRows(input, Lines.of(input.name(), text))
        : new DelimitedRows(input, text, character, padded);
  }

  /** Up to {@code limit} rows of {@code text}, as far as it can be read with this delimiter. */
  List<Row> attempt(Input input, String text, int limit) {
    List<Row> found = new ArrayList<>();
    Rows rows = rows(input, new StringReader(text), false);
    try {
      for (Row row = rows.next(); row != null && found.size() < limit; row = rows.next()) {
        if (row.comment() == null) {
          found.add(row);
        }
      }
      return found;
    } catch (Fault unreadable) {
      return found;
    }
  }

  /** The cells of one line; none if it has no such form. */
  List<String> split(Input input, String line) {
    List<Row> rows = attempt(input, line, 1);
    return rows.isEmpty() ? List.of() : rows.get(0).cells();
  }

  /** As it is given to {@code --delimiter}. */
  @Override
  public String toString() {
    return equals(TAB) ? "tab" : equals(SPACES) ? "space" : "'" + character + "'";
  }
}
