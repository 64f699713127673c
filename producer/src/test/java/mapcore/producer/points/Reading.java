package mapcore.producer.points;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** What an input gives: its points, with ' for ", and its warnings. */
record Reading(List<String> points, List<String> warnings) {
  static Reading of(InputFormat format, String text) {
    return of(new Dialect(format, null, null, null), Typing.NUMBERS, text.getBytes(UTF_8));
  }

  static Reading of(Dialect dialect, Typing typing, byte[] stdin) {
    List<String> warnings = new ArrayList<>();
    return of(
        new Input(null, new ByteArrayInputStream(stdin), dialect, typing, warnings::add), warnings);
  }

  static Reading of(Path file, Typing typing) {
    List<String> warnings = new ArrayList<>();
    return of(
        new Input(file, InputStream.nullInputStream(), Dialect.DETECTED, typing, warnings::add),
        warnings);
  }

  private static Reading of(Input input, List<String> warnings) {
    return new Reading(
        all(input).stream().map(point -> point.replace('"', '\'')).toList(), warnings);
  }

  /** The points exactly as they are. */
  static List<String> all(Input input) {
    List<String> points = new ArrayList<>();
    try (PointReader reader = input.read()) {
      for (byte[] point = reader.next(); point != null; point = reader.next()) {
        points.add(new String(point, UTF_8));
      }
    }
    return points;
  }

  String joined() {
    return String.join(" ", points);
  }
}
