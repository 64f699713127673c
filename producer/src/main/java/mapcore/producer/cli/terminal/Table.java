package mapcore.producer.cli.terminal;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Rows of text in aligned columns. */
public final class Table {
  private final List<List<String>> rows = new ArrayList<>();

  private final BitSet right = new BitSet();

  /** Aligns these columns, counted from 0, to the right. */
  public Table alignRight(int... columns) {
    IntStream.of(columns).forEach(right::set);
    return this;
  }

  /** Adds a row. Control characters in users' text are shown as spaces. */
  public Table row(Object... cells) {
    rows.add(Stream.of(cells).map(cell -> cell.toString().replaceAll("\\p{Cntrl}", " ")).toList());
    return this;
  }

  private static String pad(String cell, int width, boolean before) {
    String blanks = " ".repeat(width - cell.length());
    return before ? blanks + cell : cell + blanks;
  }

  @Override
  public String toString() {
    int[] widths = new int[rows.stream().mapToInt(List::size).max().orElse(0)];
    rows.forEach(
        row ->
            IntStream.range(0, row.size())
                .forEach(i -> widths[i] = Math.max(widths[i], row.get(i).length())));
    return rows.stream()
        .map(
            row ->
                IntStream.range(0, row.size())
                    .mapToObj(i -> pad(row.get(i), widths[i], right.get(i)))
                    .collect(Collectors.joining("  "))
                    .stripTrailing())
        .collect(Collectors.joining("\n"));
  }
}
