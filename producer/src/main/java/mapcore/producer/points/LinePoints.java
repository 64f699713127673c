package mapcore.producer.points;

import static java.util.Objects.requireNonNullElse;

import java.util.HashSet;
import java.util.Set;
import mapcore.common.value.Excerpt;
import mapcore.common.value.RawText;
import mapcore.producer.text.Content;
import mapcore.producer.text.Lines;
import mapcore.producer.text.TextFile;
import org.jspecify.annotations.Nullable;

/**
 * One point a line, or between NULs. A file is one column. A stream's later lines are unknown, so
 * there each line has its own type.
 */
final class LinePoints implements PointParser {
  private final Input input;
  private final Lines lines;
  private final Content content;

  private final Set<String> warned = new HashSet<>();
  private @Nullable CellType type;
  private boolean hasComments;
  private @Nullable CellType first;

  private LinePoints(Input input, Lines lines, Content content, @Nullable TextFile file) {
    this.input = input;
    this.lines = lines;
    this.content = content;

    if (file != null) {
      survey(file.lines());
    }
    if (input.typing() == Typing.TEXT) {
      type = CellType.TEXT;
    }
  }

  static PointReader open(Input input, Content content) {
    return input.byLine(content, (lines, file) -> new LinePoints(input, lines, content, file));
  }

  @Override
  public byte @Nullable [] next() {
    for (String line = lines.nextOrSkip(); line != null; line = lines.nextOrSkip()) {
      if (lines.skippedBytes() > 0) {
        return input.standIn(lines.skippedBytes(), lines.number());
      }
      if (!isBlank(line) && !(hasComments && isComment(line))) {
        if (isComment(line)) {
          warnOnce(
              line,
              "is a point, since # starts a comment only in a table or a file of numbers; grep -v '^#' drops such lines");
        }
        if (content == Content.RAW_LINES && line.codePoints().anyMatch(RawText::isStrayByte)) {
          warnOnce(
              line,
              "is not UTF-8 and keeps its bytes, as a file name must; if it is text, pass --encoding, such as windows-1252");
        }
        return input.point(typeOf(line).json(line), lines.number());
      }
    }
    return null;
  }

  private void survey(Lines all) {
    ColumnSurvey column = new ColumnSurvey();
    for (String line = all.nextOrSkip(); line != null; line = all.nextOrSkip()) {
      if (all.skippedBytes() == 0 && !isBlank(line) && !isComment(line)) {
        column.add(line, all.number());
      }
    }
    type = column.type().isNumber() ? column.type() : CellType.TEXT;
    hasComments = column.type().isNumber();
    if (input.typing() == Typing.NUMBERS) {
      column.warn(input.name(), content == Content.RAW_LINES ? "line" : "value", input.warnings());
    }
  }

  private CellType typeOf(String line) {
    if (type == CellType.TEXT) {
      return CellType.TEXT;
    }
    CellType spelled = CellType.of(line);
    if (type != null) {
      if (type.widen(spelled) != type) {
        throw input.changed(lines.number());
      }
      return type;
    }
    first = requireNonNullElse(first, spelled);
    if (spelled == CellType.TEXT && ColumnSurvey.isFormattedNumber(line)) {
      warnOnce(line, ColumnSurvey.FORMATTED);
    } else if (first.isNumber() != spelled.isNumber()) {
      warnOnce(
          line,
          "makes the points a mix of numbers and text; mend the input, or pass --text if text is meant");
    }
    return spelled;
  }

  private boolean isBlank(String line) {
    return content == Content.RAW_LINES && CellType.trim(line).isEmpty();
  }

  private boolean isComment(String line) {
    return content == Content.RAW_LINES && Row.isComment(CellType.trim(line));
  }

  private void warnOnce(String line, String what) {
    if (warned.add(what)) {
      input.warn(lines.number(), Excerpt.of(line) + " " + what);
    }
  }
}
