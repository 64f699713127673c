package mapcore.producer.points;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** What an input gives: its points, with ' for ", its cautions and its warnings. */
public record Reading(List<String> points, List<String> cautions, List<String> warnings) {
  /** These points, and not a word. */
  public static Reading silent(String... points) {
    return new Reading(List.of(points), List.of(), List.of());
  }

  static FieldTypes types(Typing typing, String... declared) {
    return FieldTypes.of((name, index) -> typing, List.of(declared));
  }

  static Reading of(InputFormat format, String text, String... declared) {
    return of(
        new Dialect(format, null, null, null), Typing.NUMBERS, text.getBytes(UTF_8), declared);
  }

  static Reading of(Dialect dialect, Typing typing, byte[] stdin, String... declared) {
    return of(null, new ByteArrayInputStream(stdin), dialect, types(typing, declared));
  }

  static Reading of(Path file, Typing typing, String... declared) {
    return of(file, InputStream.nullInputStream(), Dialect.DETECTED, types(typing, declared));
  }

  private static Reading of(Path file, InputStream stdin, Dialect dialect, FieldTypes types) {
    return of(
        doubts ->
            new PointSource.Listed(
                types.checking(new Input(file, stdin, dialect, types, doubts).read())));
  }

  /** What the source gives that {@code opener} opens. */
  public static Reading of(Function<Doubts, PointSource> opener) {
    List<String> cautions = new ArrayList<>();
    List<String> warnings = new ArrayList<>();
    PointSource source =
        opener.apply(new Doubts(caution -> cautions.add(caution.text()), warnings::add));
    return new Reading(
        all(source).stream().map(point -> point.replace('"', '\'')).toList(), cautions, warnings);
  }

  /** An input that nobody listens to. */
  static Input input(Path file, InputStream stdin, Dialect dialect, Typing typing) {
    return new Input(file, stdin, dialect, types(typing), Doubts.UNHEARD);
  }

  /** The points exactly as they are. */
  public static List<String> all(PointSource source) {
    List<String> points = new ArrayList<>();
    if (source instanceof PointSource.Generated generated) {
      for (long position = 1; position <= generated.product().size(); position++) {
        points.add(new String(generated.product().point(position), UTF_8));
      }
      return points;
    }
    try (PointReader reader = ((PointSource.Listed) source).reader()) {
      for (byte[] point = reader.next(); point != null; point = reader.next()) {
        points.add(new String(point, UTF_8));
      }
    }
    return points;
  }

  public String joined() {
    return String.join(" ", points);
  }

  /** Cautions and warnings alike. */
  public List<String> said() {
    List<String> said = new ArrayList<>(cautions);
    said.addAll(warnings);
    return said;
  }
}
