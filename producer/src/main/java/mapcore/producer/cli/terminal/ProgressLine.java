package mapcore.producer.cli.terminal;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import mapcore.common.value.Units;
import mapcore.producer.run.Rate;

/**
 * How far a run has come, in one line.
 *
 * @param known whether {@code points} is all of them
 */
public record ProgressLine(
    long done, long failed, long points, boolean known, int cores, double perSecond) {
  private static final int NARROWEST_BAR = 10;
  private static final int WIDEST_BAR = 32;
  private static final String GAP = "  ";
  private static final String GREEN = "32";
  private static final String RED = "31";
  private static final String FAINT = "2";

  /** In a narrow window, the parts of the lowest rank go first. */
  private record Part(String text, int rank, String colour) {}

  /** For a log. */
  public String plain() {
    return parts().stream().map(Part::text).collect(Collectors.joining(", "));
  }

  /** With a bar where there is room, and narrower than the window. */
  public String fitted(Window window) {
    int room = window.columns() - 1;
    List<Part> parts = parts();
    while (parts.size() > 1 && width(parts) > room) {
      parts.remove(Collections.min(parts, Comparator.comparingInt(Part::rank)));
    }
    if (width(parts) > room) {
      return "";
    }
    String text =
        parts.stream()
            .map(part -> paint(part.text, part.colour, window))
            .collect(Collectors.joining(GAP));
    // In steps, so that the bar keeps its length while the numbers change theirs.
    int cells = Math.min(Math.min(WIDEST_BAR, room / 5), (room - width(parts) - 1) / 5 * 5);
    return known && cells >= NARROWEST_BAR ? bar(cells, window) + " " + text : text;
  }

  private String bar(int cells, Window window) {
    int full = (int) (cells * done / Math.max(1, points));
    int bad = failed == 0 ? 0 : Math.min(full, Math.max(1, (int) (cells * failed / points)));
    String mark = window.unicode() ? "█" : "#";
    return paint(mark.repeat(full - bad), GREEN, window)
        + paint(mark.repeat(bad), RED, window)
        + paint((window.unicode() ? "░" : ".").repeat(cells - full), FAINT, window);
  }

  private List<Part> parts() {
    List<Part> parts = new ArrayList<>();
    if (known) {
      parts.add(new Part(100 * done / Math.max(1, points) + "%", 6, ""));
    }
    parts.add(
        new Part(String.format(Locale.ROOT, "%,d/%,d%s", done, points, known ? "" : "+"), 4, ""));
    if (failed > 0) {
      parts.add(new Part(Units.grouped(failed) + " failed", 5, RED));
    }
    if (perSecond > 0) {
      parts.add(new Part(Rate.text(perSecond), 2, ""));
    }
    parts.add(
        new Part(
            cores == 0 ? "waiting for cores" : Units.count(cores, "core"), cores == 0 ? 3 : 1, ""));
    if (known && perSecond > 0 && cores > 0 && done < points) {
      long seconds = (long) Math.min(Integer.MAX_VALUE, Math.ceil((points - done) / perSecond));
      parts.add(new Part(Units.duration(1000 * seconds) + " left", 3, ""));
    }
    return parts;
  }

  private static int width(List<Part> parts) {
    return parts.stream().mapToInt(part -> part.text.length() + GAP.length()).sum() - GAP.length();
  }

  private static String paint(String text, String colour, Window window) {
    return window.colour() && !colour.isEmpty() && !text.isEmpty()
        ? "\033[" + colour + "m" + text + "\033[0m"
        : text;
  }
}
