package mapcore.producer.report;

import java.util.HashSet;
import java.util.Set;
import mapcore.producer.output.Cells;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.io.NumberInput;

/** The values that one field of the points or the results takes. */
final class ScanField {
  /** Up to so many different values are remembered; each can then have its own cell of a map. */
  static final int DISTINCT = 128;

  final String name;
  private final Set<Double> distinct = new HashSet<>();
  private double min = Double.POSITIVE_INFINITY;
  private double max = Double.NEGATIVE_INFINITY;
  private long count;
  private double sum;
  private boolean numeric = true;

  ScanField(String name) {
    this.name = name;
  }

  /** A cell's finite number, or else NaN. */
  static double number(@Nullable String cell) {
    String text = cell == null ? "" : cell.strip();
    // This runs twice for every cell of a run, so it avoids a pattern, and Java's slow parser.
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if ((c < '0' || c > '9') && ".-+eE".indexOf(c) < 0) {
        return Double.NaN;
      }
    }
    try {
      double value = text.isEmpty() ? Double.NaN : NumberInput.parseDouble(text, true);
      return Double.isFinite(value) ? value : Double.NaN;
    } catch (NumberFormatException e) {
      return Double.NaN;
    }
  }

  void add(String cell) {
    double value = numeric ? number(cell) : Double.NaN;
    if (Double.isNaN(value)) {
      numeric = numeric && (cell.isBlank() || Cells.isNumber(cell));
      return;
    }
    min = Math.min(min, value);
    max = Math.max(max, value);
    count++;
    sum += value;
    if (distinct.size() <= DISTINCT) {
      distinct.add(value + 0.0);
    }
  }

  boolean isNumeric() {
    return numeric && count > 0;
  }

  boolean varies() {
    return isNumeric() && min < max;
  }

  /** How many different values it has, up to one more than {@link #DISTINCT}. */
  int variety() {
    return distinct.size();
  }

  double[] values() {
    return distinct.stream().mapToDouble(Double::doubleValue).sorted().toArray();
  }

  /** For results, which may fall over many decades. */
  Scale valueScale() {
    return Scale.over(min, max, 5);
  }

  /** For points: logarithmic if they crowd at the low end, as a geometric series does. */
  Scale axisScale() {
    return sum / count < max / 4 ? Scale.over(min, max, 2) : new Scale(min, max, false);
  }
}
