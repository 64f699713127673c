package mapcore.producer.points;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import mapcore.common.Fault;
import mapcore.producer.run.Point;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Input several times the size of the heap, read from stdin by a JVM of its own. */
@Tag("slow")
class LargeInputTest {
  private static final int ROWS = 3_000_000;

  @TempDir Path folder;

  @Test
  void aTableIsReadInFlatMemory() throws Exception {
    assertThat(read("csv", "-Xmx24m", "n,x\n", "12345678,0.123456789\n", ""))
        .isEqualTo(ROWS + " points");
  }

  @Test
  void oneJsonArrayIsReadInFlatMemory() throws Exception {
    assertThat(read("json", "-Xmx24m", "[", "{\"n\":1,\"x\":0.123456789},", "0]"))
        .isEqualTo(ROWS + 1 + " points");
  }

  @Test
  void theLaterInputOfACombinationIsReplayedInFlatMemory() throws Exception {
    assertThat(read("lines combined", "-Xmx24m", "", "123456789\n", ""))
        .isEqualTo(ROWS + " points");
  }

  @Test
  void aQuoteLeftOpenIsRefusedBeforeTheHeapIsFull() throws Exception {
    assertThat(read("csv", "-Xmx24m", "n,x\n1,\"", "12345678,0.123456789\n", ""))
        .contains("line 2, column 2", "close its quote");
  }

  @Test
  void aLineOverTheLimitIsSkippedAndTheNextIsRead() throws Exception {
    assertThat(read("lines", "-Xmx1g", "a\n", "x".repeat(90), "\nb"))
        .contains("line 2", "has 270,000,000 bytes, over the limit")
        .endsWith("3 points");
  }

  @Test
  void anElementOverTheLimitIsSkippedAndTheNextIsRead() throws Exception {
    assertThat(read("json", "-Xmx1g", "[1,\n[", '"' + "x".repeat(87) + "\",", "0],3]"))
        .contains("line 2", "has 270,000,003 bytes, over the limit")
        .endsWith("3 points");
  }

  private String read(String format, String heap, String start, String row, String end)
      throws Exception {
    Path input = folder.resolve("input");
    try (var out = Files.newBufferedWriter(input)) {
      out.write(start);
      for (int i = 0; i < ROWS; i++) {
        out.write(row);
      }
      out.write(end);
    }
    Path output = folder.resolve("output");
    Path temporary = Files.createDirectory(folder.resolve("tmp"));
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                heap,
                "-Djava.io.tmpdir=" + temporary,
                "-cp",
                System.getProperty("java.class.path"),
                Count.class.getName(),
                format)
            .redirectInput(input.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
    } finally {
      process.destroyForcibly();
    }
    assertThat(temporary).isEmptyDirectory();
    return Files.readString(output);
  }

  static final class Count {
    public static void main(String[] arguments) {
      String[] words = arguments[0].split(" ", -1);
      Dialect dialect = new Dialect(InputFormat.named(words[0]), null, null, null);
      FieldTypes types = Reading.types(Typing.NUMBERS);
      Doubts doubts = new Doubts(System.out::println, System.out::println);
      Input input = new Input(null, System.in, dialect, types, doubts);
      Input outer =
          new Input(
              null, new ByteArrayInputStream(new byte[] {'a'}), Dialect.DETECTED, types, doubts);
      try (PointReader reader =
          words.length == 1 ? input.read() : Combination.of(List.of(outer, input), null)) {
        long count = 0;
        for (byte[] value = reader.next(); value != null; value = reader.next()) {
          Point point = new Point(++count, value);
          if (point.isStandIn()) {
            System.out.println(point.excess());
          }
        }
        System.out.print(count + " points");
      } catch (Fault fault) {
        System.out.print(fault.getMessage());
      }
    }
  }
}
