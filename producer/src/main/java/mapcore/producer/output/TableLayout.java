package mapcore.producer.output;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import de.siegmar.fastcsv.writer.QuoteStrategy;
import java.io.IOException;
import java.io.OutputStream;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import mapcore.common.value.Json;
import mapcore.common.value.RawText;
import mapcore.producer.run.Notices;
import mapcore.producer.run.Outcome;
import mapcore.producer.store.RunStore;

/**
 * CSV or TSV: a header, and a row for each point. Stored outcomes give the union of their fields. A
 * stream has the fields of its first success, and tells of any that come later.
 */
final class TableLayout implements Layout {
  /** Failures wait for the first success, which names the columns, in at most this much memory. */
  private static final long HELD_BYTES = 16 << 20;

  private static final int TOLD_FIELDS = 5;

  private final TableColumns columns;
  private final String runId;
  private final Notices notices;
  private final StringWriter line = new StringWriter();
  private final CsvWriter csv;
  private final List<Outcome> held = new ArrayList<>();
  private final Set<String> told = new HashSet<>();
  private long heldBytes;
  private boolean headed;

  TableLayout(char separator, boolean raw, RunStore store, boolean stored, Notices notices) {
    this.notices = notices;
    runId = store.id();
    columns = new TableColumns(raw);
    csv =
        CsvWriter.builder()
            .fieldSeparator(separator)
            .lineDelimiter(LineDelimiter.LF)
            .quoteStrategy(new OtherSeparators())
            .bufferSize(0)
            .build(line);
    if (stored) {
      store.outcomes().all().forEach(columns::admit);
    }
  }

  @Override
  public void write(Outcome outcome, OutputStream out) throws IOException {
    if (headed) {
      writeRow(columns.row(outcome, field -> tell(field, outcome)), out);
      return;
    }
    columns.admit(outcome);
    held.add(outcome);
    heldBytes += outcome.bytes();
    if (outcome.isOk() || heldBytes > HELD_BYTES) {
      release(out);
    }
  }

  @Override
  public void release(OutputStream out) throws IOException {
    if (!held.isEmpty()) {
      headed = true;
      writeRow(columns.close(), out);
      for (Outcome outcome : held) {
        write(outcome, out);
      }
      held.clear();
    }
  }

  private void tell(String field, Outcome outcome) {
    if (told.size() < TOLD_FIELDS && told.add(field)) {
      notices.warn(
          "the field %s of point %d is left out, since the header was written before it came; for all fields:  mapcore results %s -o results.csv"
              .formatted(Json.quote(field), outcome.position(), runId));
    }
  }

  private void writeRow(List<String> cells, OutputStream out) throws IOException {
    csv.writeRecord(cells.stream().map(TableLayout::inert).toList());
    out.write(RawText.encode(line.toString()));
    line.getBuffer().setLength(0);
  }

  /** Puts an apostrophe before what a spreadsheet would run as a formula. */
  private static String inert(String cell) {
    String text = cell.stripLeading();
    return !text.isEmpty() && "=+-@".indexOf(text.charAt(0)) >= 0 && !Cells.isNumber(text)
        ? "'" + cell
        : cell;
  }

  /** Quotes a cell that a spreadsheet set to another separator would split, baring a formula. */
  private static final class OtherSeparators implements QuoteStrategy {
    @Override
    public boolean quoteValue(int lineNumber, int index, String value) {
      return value.indexOf(';') >= 0 || value.indexOf('\t') >= 0 || value.indexOf(',') >= 0;
    }
  }
}
