package mapcore.producer.rig;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The README and the pages under docs. */
public final class Manual {
  private Manual() {}

  public static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(Sandbox.PROJECT.resolve("docs"))) {
      return Stream.concat(
              Stream.of(Sandbox.PROJECT.resolve("README.md")),
              docs.filter(file -> file.toString().endsWith(".md")).sorted())
          .toList();
    }
  }

  /** A page's fenced blocks in one language. */
  public static List<String> blocks(Path page, String language) throws IOException {
    return Pattern.compile("(?ms)^```" + language + "\n(.*?)^```")
        .matcher(Files.readString(page))
        .results()
        .map(block -> block.group(1))
        .toList();
  }
}
