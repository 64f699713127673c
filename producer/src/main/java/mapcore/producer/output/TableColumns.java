package mapcore.producer.output;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import mapcore.common.Fault;
import mapcore.common.value.Units;
import mapcore.producer.run.Outcome;

/** The columns of a table of results: the points' fields, the results' fields, and the status. */
final class TableColumns {
  /** Spreadsheets take 16,384 columns. Near that, the keys are data rather than fields. */
  private static final int MOST = 16_000;

  private static final String STATUS = "status";

  private final Set<String> point = new LinkedHashSet<>();
  private final Set<String> result = new LinkedHashSet<>();
  private final boolean raw;

  TableColumns(boolean raw) {
    this.raw = raw;
  }

  /** Adds a column for each of the outcome's fields that has none. */
  void admit(Outcome outcome) {
    point.addAll(Cells.ofPoint(outcome).keySet());
    result.addAll(Cells.ofResult(outcome, raw).keySet());
    if (point.size() + result.size() > MOST) {
      throw Fault.badInput(
          "the points and results have more than "
              + Units.count(MOST, "different field")
              + ", too many for a table; write them with mapcore results --format jsonl");
    }
  }

  /** Ends the admissions, and gives the header. No two names are written the same. */
  List<String> close() {
    if (result.isEmpty()) {
      result.add("result");
    }
    Set<String> wanted = new HashSet<>(point);
    wanted.addAll(result);
    Set<String> names = new LinkedHashSet<>();
    point.forEach(field -> names.add(unique(field, "point_", names, wanted)));
    result.forEach(field -> names.add(unique(field, "result_", names, wanted)));
    names.add(STATUS);
    return List.copyOf(names);
  }

  private static String unique(String field, String prefix, Set<String> given, Set<String> wanted) {
    if (!field.equals(STATUS) && !given.contains(Cells.written(field))) {
      return Cells.written(field);
    }
    String name = prefix + field;
    while (given.contains(Cells.written(name)) || wanted.contains(name)) {
      name = prefix + name;
    }
    return Cells.written(name);
  }

  /** The outcome's row. Each of its fields that has a value and no column goes to {@code left}. */
  List<String> row(Outcome outcome, Consumer<String> left) {
    List<String> row = new ArrayList<>(point.size() + result.size() + 1);
    fill(row, point, Cells.ofPoint(outcome), left);
    fill(row, result, Cells.ofResult(outcome, raw), left);
    row.add(outcome.isOk() ? "ok" : "failed");
    return row;
  }

  private static void fill(
      List<String> row, Set<String> columns, Map<String, String> cells, Consumer<String> left) {
    columns.forEach(column -> row.add(cells.getOrDefault(column, "")));
    cells.forEach(
        (field, cell) -> {
          if (!cell.isEmpty() && !columns.contains(field)) {
            left.accept(field);
          }
        });
  }
}
