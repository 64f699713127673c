package mapcore.producer.cli.flags;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import mapcore.producer.points.Doubts;
import mapcore.producer.points.PointSource;
import mapcore.producer.points.Reading;
import mapcore.producer.points.Typing;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

/** A test of what a function gets from point options, with files in a folder of its own. */
abstract class PointOptions {
  @TempDir Path folder;
  InputStream stdin = InputStream.nullInputStream();

  /** Writes a file, which options call {@code @name}. A ~ is a line end, and ' a quote. */
  void write(String name, String text) throws IOException {
    Files.writeString(folder.resolve(name), text.replace('~', '\n').replace('\'', '"'));
  }

  void pipe(String text) {
    stdin = new ByteArrayInputStream(text.replace('~', '\n').getBytes(UTF_8));
  }

  Reading read(String words) {
    return Reading.of(doubts -> source(words, doubts));
  }

  PointSource source(String words, Doubts doubts) {
    List<List<String>> parts =
        Stream.of(words.replace("@", folder + "/").split(" ::: "))
            .map(part -> List.of(part.split(" ")))
            .toList();
    return CommandLine.populateCommand(new PointFlags(), parts.get(0).toArray(String[]::new))
        .source(parts.subList(1, parts.size()), (name, index) -> Typing.NUMBERS, stdin, doubts);
  }
}
