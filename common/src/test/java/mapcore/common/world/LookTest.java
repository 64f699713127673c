package mapcore.common.world;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LookTest {
  @TempDir Path dir;

  @BeforeEach
  void writeFiles() throws IOException {
    for (String name :
        List.of("a.txt", "b[1].txt", ".c.txt", "d/e.txt", "d/f/g.txt", "d/__pycache__/h")) {
      Files.createDirectories(dir.resolve(name).getParent());
      Files.writeString(dir.resolve(name), name);
    }
  }

  private Set<String> glob(String pattern) {
    return new Look(pattern, true, Look.Depth.NAME).find(dir).keySet();
  }

  @Test
  void aPatternMatchesAsInAShell() {
    assertThat(glob("*.txt")).containsExactly("a.txt", "b[1].txt");
    assertThat(glob(Look.escape("b[1]") + "*")).containsExactly("b[1].txt");
    assertThat(glob("d/**/*.txt")).containsExactly("d/e.txt", "d/f/g.txt");
    assertThat(glob(dir + "/{a,x}.txt")).containsExactly(dir + "/a.txt");
    assertThat(glob("[")).isEmpty();
  }

  @Test
  void aTreeHoldsAllBelowItAndEndsInALoopOfLinks() throws IOException {
    Look tree = new Look("d", false, Look.Depth.TREE);
    assertThat(tree.find(dir)).containsOnlyKeys("d", "d/e.txt", "d/f", "d/f/g.txt");

    Files.createSymbolicLink(dir.resolve("d/x"), dir.resolve("d"));
    Files.createSymbolicLink(dir.resolve("d/y"), dir.resolve("d"));
    assertThat(tree.find(dir)).hasSize(Look.MOST_FILES);
  }

  @Test
  void aChecksumCoversEveryByteUpToItsLimitAndBothEndsPastIt() throws IOException {
    for (int size : new int[] {1, 639, 640, 5000}) {
      Path file = Files.write(dir.resolve("x"), new byte[size]);
      String plain = FileMark.of(file, 640).content();
      for (int at = 0; at < size; at += size <= 640 ? 1 : size - 1) {
        byte[] bytes = new byte[size];
        bytes[at] = 1;
        assertThat(FileMark.of(Files.write(file, bytes), 640).content()).isNotEqualTo(plain);
      }
    }
  }
}
