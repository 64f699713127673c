package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import mapcore.producer.rig.Manual;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the manual's console blocks, a page at a time, and compares what they print. */
class DocsIT extends EndToEnd {
  static List<Path> pagesWithConsoles() throws IOException {
    List<Path> pages = new ArrayList<>();
    for (Path page : Manual.pages()) {
      if (!Manual.blocks(page, "console").isEmpty()) {
        pages.add(page);
      }
    }
    return pages;
  }

  @ParameterizedTest
  @MethodSource("pagesWithConsoles")
  void eachCommandPrintsWhatThePageShows(Path page) throws IOException {
    Files.createSymbolicLink(
        sandbox.work().resolve("examples"), Sandbox.PROJECT.resolve("examples"));
    Files.createSymbolicLink(sandbox.work().resolve("mapcore"), Sandbox.LAUNCHER);
    for (String exchange :
        String.join("", Manual.blocks(page, "console")).substring(2).split("(?m)^\\$ ")) {
      String[] commandAndOutput = exchange.split("(?<!\\\\)\n", 2);
      Sandbox.Ended ended = sandbox.shell(commandAndOutput[0]).expect(0);
      assertThat(ended.out()).as(commandAndOutput[0]).isEqualTo(commandAndOutput[1]);
      assertThat(ended.cautions()).as(commandAndOutput[0]).isEmpty();
    }
  }

  @Test
  void everyLinkBetweenPagesLeadsToAFile() throws IOException {
    for (Path page : Manual.pages()) {
      Pattern.compile("]\\((?!https?:)([\\w./-]+)[#)]")
          .matcher(Files.readString(page))
          .results()
          .forEach(link -> assertThat(page.resolveSibling(link.group(1))).exists());
    }
  }
}
