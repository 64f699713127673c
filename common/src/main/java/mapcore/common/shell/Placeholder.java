package mapcore.common.shell;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What a pair of braces in a template stands for.
 *
 * @param source a field's index from 0, or {@link #POINT}, {@link #POSITION} or {@link #CORE}
 * @param part empty, or which part of a path: {@code .}, {@code /}, {@code //} or {@code /.}
 */
record Placeholder(int source, String part) {
  static final int POINT = -1;
  static final int POSITION = -2;
  static final int CORE = -3;

  private static final List<String> PARTS = List.of("", "//", "/.", "/", ".");
  private static final Pattern NAME = Pattern.compile("[\\p{L}_][\\p{L}\\p{N}_]*");

  /**
   * Reads the text between the braces; null if it is no placeholder for these fields.
   *
   * @param fromEnd whether a negative number counts fields from the last
   */
  static @Nullable Placeholder parse(String text, List<String> fields, boolean fromEnd) {
    if (text.equals("#")) {
      return new Placeholder(POSITION, "");
    }
    if (text.equals("%")) {
      return new Placeholder(CORE, "");
    }
    for (String part : PARTS) {
      if (!text.endsWith(part)) {
        continue;
      }
      String name = text.substring(0, text.length() - part.length());
      if (name.isEmpty()) {
        return new Placeholder(POINT, part);
      }
      int index = fields.indexOf(name);
      if (index < 0 && name.matches("[1-9][0-9]{0,5}")) {
        index = Integer.parseInt(name) - 1;
      } else if (index < 0 && fromEnd && name.matches("-[1-9][0-9]{0,5}")) {
        index = fields.size() + Integer.parseInt(name);
      }
      if (index >= 0 && index < fields.size()) {
        return new Placeholder(index, part);
      }
    }
    return null;
  }

  /** The field that {@code text}, which is no placeholder, was probably meant to name. */
  static Optional<String> likelyMeant(String text, List<String> fields) {
    String name = text.replaceFirst("[./]{1,2}$", "").strip();
    if (!NAME.matcher(name).matches()) {
      return Optional.empty();
    }
    return fields.stream()
        .filter(field -> NAME.matcher(field).matches())
        .filter(field -> Spelling.resembles(name, field))
        .findFirst();
  }

  /** The placeholders for the single words that this one gives: one for each field of a point. */
  List<Placeholder> words(int fieldCount) {
    return source == POINT
        ? IntStream.range(0, fieldCount).mapToObj(i -> new Placeholder(i, part)).toList()
        : List.of(this);
  }

  boolean isSame(Placeholder other) {
    return source == other.source && part.equals(other.part);
  }

  /** The text for one point. Only for what {@link #words} returned. */
  String fill(List<String> values, long position, int core) {
    if (source == POSITION) {
      return Long.toString(position);
    }
    if (source == CORE) {
      return Integer.toString(core);
    }
    String path = values.get(source);
    int slash = path.lastIndexOf('/');
    int dot = path.lastIndexOf('.');
    int stemEnd = dot > slash + 1 ? dot : path.length();
    return switch (part) {
      case "." -> path.substring(0, stemEnd);
      case "/" -> path.substring(slash + 1);
      case "/." -> path.substring(slash + 1, stemEnd);
      case "//" -> slash < 0 ? "." : path.substring(0, Math.max(1, slash));
      default -> path;
    };
  }
}
