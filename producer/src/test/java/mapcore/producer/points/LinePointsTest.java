package mapcore.producer.points;

import static mapcore.producer.points.InputFormat.LINES;
import static mapcore.producer.points.InputFormat.NUL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import mapcore.common.Caution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class LinePointsTest {
  @TempDir Path folder;

  @Test
  void aFileOfNumbersIsOneColumnAndMayHaveComments() throws IOException {
    Path file = Files.writeString(folder.resolve("masses.txt"), "# masses\r\n1\r\n\r\n 2.5");
    assertThat(Reading.of(file, Typing.NUMBERS)).isEqualTo(Reading.silent("1.0", "2.5"));
    assertThat(Reading.of(file, Typing.TEXT).joined()).isEqualTo("'1' ' 2.5'");
  }

  @Test
  void aFailedFormulaIsNoComment() throws IOException {
    Reading reading =
        Reading.of(Files.writeString(folder.resolve("x"), "1\n#N/A\n"), Typing.NUMBERS);
    assertThat(reading.joined()).isEqualTo("'1' '#N/A'");
    assertThat(reading.cautions()).singleElement().asString().contains("line 2 has \"#N/A\"");
  }

  @Test
  void eachLineOfAStreamHasItsOwnTypeAndAMixIsNamedOnce() {
    Reading reading = Reading.of(LINES, "1\n2.5\nx\n007\n");
    assertThat(reading.joined()).isEqualTo("1 2.5 'x' '007'");
    assertThat(reading.cautions())
        .satisfiesExactly(
            first ->
                assertThat(first).contains("line 2", "a file would have one", "--type 1=float"),
            second -> assertThat(second).contains("line 3", "\"x\"", "--type 1=text"));
  }

  /** A stream's lines, in which ~ stands for a line end. */
  private static Reading streamed(Typing typing, String lines, String... declared) {
    byte[] bytes = lines.replace('~', '\n').getBytes(StandardCharsets.UTF_8);
    return Reading.of(Dialect.DETECTED, typing, bytes, declared);
  }

  @Test
  void aStreamGivesThePointsOfItsFileOrElseACaution() throws IOException {
    List<String> lines = List.of("1", "-20", "2.5", "nan", "x", "007", "# c", "", "True", "NA");
    Path file = folder.resolve("file");
    for (int i = 0; i < 1000; i++) {
      String text = lines.get(i / 100) + "~" + lines.get(i / 10 % 10) + "~" + lines.get(i % 10);
      Files.writeString(file, text.replace('~', '\n'));
      for (Typing typing : List.of(Typing.NUMBERS, Typing.TEXT)) {
        Reading stream = streamed(typing, text);
        Reading whole = Reading.of(file, typing);
        if (!stream.points().equals(whole.points()) || !whole.cautions().isEmpty()) {
          assertThat(stream.cautions()).as("%s as %s", text, typing).isNotEmpty();
        } else if (!text.contains("#")) {
          assertThat(stream.cautions()).as("%s as %s", text, typing).isEmpty();
        }
      }
    }
  }

  @Test
  void aDeclaredTypeReadsAStreamAsItsFile() throws IOException {
    String text = "# masses~1~~2.5~NA";
    Path file = Files.writeString(folder.resolve("file"), text.replace('~', '\n'));
    assertThat(streamed(Typing.NUMBERS, text, "1=float"))
        .isEqualTo(Reading.silent("1.0", "2.5", "null"))
        .isEqualTo(Reading.of(file, Typing.NUMBERS, "1=float"));
    assertThat(streamed(Typing.NUMBERS, "#1~2", "1=text")).isEqualTo(Reading.silent("'#1'", "'2'"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "TEXT|id,mass~1,91.2|--input-format csv",
        "NUMBERS|name;mass~Z;91,2|--input-format csv",
        "NUMBERS|1.5,2.5~3.5,4.5|--input-format csv",
        "NUMBERS|a\t1~b\t2|--input-format tsv",
        "NUMBERS|{\"a\": 1}|--input-format jsonl",
        "NUMBERS|[1, 2]~[3, 4]|--input-format jsonl"
      })
  void linesThatLookLikeAnotherFormatGetACautionUnlessLinesAreAskedFor(
      Typing typing, String text, String mend) {
    assertThat(streamed(typing, text).cautions()).singleElement().asString().contains(mend);
    assertThat(Reading.of(LINES, text.replace('~', '\n')).said()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "TEXT|1,2~3,4",
        "TEXT|4\t./a~8\t./b",
        "TEXT|{\"a\": 1}",
        "TEXT|1~2.5~x~True",
        "NUMBERS|Dear Ann, hello~Dear Bo, goodbye",
        "NUMBERS|[INFO] started~[1] done",
        "NUMBERS|true~love~false",
        "NUMBERS|~a~b~~",
        "CONVERTED|1~2.5~True"
      })
  void ordinaryLinesAreReadWithoutAWord(Typing typing, String text) {
    assertThat(streamed(typing, text).said()).isEmpty();
  }

  @Test
  void aStreamOfTruthValuesIsNamedBeforeItsEnd() {
    List<Caution> cautions = new ArrayList<>();
    byte[] lines = "True\nFalse\n".repeat(50).getBytes(StandardCharsets.UTF_8);
    try (PointReader reader =
        new Input(
                null,
                new ByteArrayInputStream(lines),
                Dialect.DETECTED,
                Reading.types(Typing.NUMBERS),
                new Doubts(cautions::add, warning -> {}))
            .read()) {
      for (int i = 0; i < 20; i++) {
        reader.next();
      }
      assertThat(cautions).singleElement().asString().contains("--type 1=bool");
    }
  }

  @Test
  void aSkippedLineThatCouldBeAPointIsNamed() throws IOException {
    Path file = Files.writeString(folder.resolve("tickets"), "#id\n17\n#18\n");
    assertThat(Reading.of(file, Typing.TEXT).cautions())
        .singleElement()
        .asString()
        .contains("line 3", "skipped as a comment");
    assertThat(streamed(Typing.TEXT, "a~~b").warnings())
        .singleElement()
        .asString()
        .contains("line 2: a blank line");
  }

  @Test
  void amongTextALineThatStartsWithAHashIsAPoint() {
    Reading reading = Reading.of(LINES, "a\n#b#\n");
    assertThat(reading.joined()).isEqualTo("'a' '#b#'");
    assertThat(reading.warnings()).singleElement().asString().contains("line 2");
  }

  @Test
  void aFileNameKeepsBytesThatAreNotUtf8UnlessAnEncodingIsNamed() {
    byte[] name = {'a', (byte) 0xE9, '\n'};
    Reading raw = Reading.of(Dialect.DETECTED, Typing.TEXT, name);
    assertThat(raw.joined()).isEqualTo("'a\\udce9'");
    assertThat(raw.warnings()).singleElement().asString().contains("--encoding");
    assertThat(Reading.of(Dialect.DETECTED, Typing.NUMBERS, name).cautions()).hasSize(1);
    assertThat(
            Reading.of(
                    new Dialect(null, StandardCharsets.ISO_8859_1, null, null), Typing.TEXT, name)
                .joined())
        .isEqualTo("'aé'");
  }

  @Test
  void nulSeparatesValuesThatHoldAnythingElse() {
    assertThat(Reading.of(NUL, "a\r\nb\0\0# c\0").joined()).isEqualTo("'a\\r\\nb' '' '# c'");
    assertThatThrownBy(() -> Reading.of(LINES, "ab\0cd\0"))
        .hasMessageContainingAll("line 1, column 3", "-0");
  }

  @ParameterizedTest
  @EnumSource(InputFormat.class)
  void emptyInputGivesNoPoints(InputFormat format) {
    assertThat(Reading.of(format, "")).isEqualTo(Reading.silent());
  }

  @ParameterizedTest
  @CsvSource({"LINES,10", "LINES,13", "JSONL,10", "NUL,0"})
  void aPointOnStdinIsReturnedWithoutReadingFurther(InputFormat format, byte end) {
    InputStream stdin =
        new ByteArrayInputStream(new byte[] {'7', end}) {
          @Override
          public synchronized int read(byte[] into, int offset, int length) {
            assertThat(available()).as("bytes that have arrived").isPositive();
            return super.read(into, offset, 1);
          }
        };
    try (PointReader reader =
        Reading.input(null, stdin, new Dialect(format, null, null, null), Typing.NUMBERS).read()) {
      assertThat(reader.streams()).isTrue();
      assertThat(reader.next()).asString().isEqualTo("7");
    }
  }

  @Test
  @Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aNamedPipeStreamsAndAFileDoesNot() throws Exception {
    Path pipe = folder.resolve("pipe");
    assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor()).isZero();
    try (RandomAccessFile writer = new RandomAccessFile(pipe.toFile(), "rw");
        PointReader reader = open(pipe)) {
      writer.writeBytes("7\n");
      assertThat(reader.streams()).isTrue();
      assertThat(reader.next()).asString().isEqualTo("7");
    }
    try (PointReader reader = open(Files.writeString(folder.resolve("file"), "7\n"))) {
      assertThat(reader.streams()).isFalse();
    }
  }

  private static PointReader open(Path file) {
    return Reading.input(file, InputStream.nullInputStream(), Dialect.DETECTED, Typing.NUMBERS)
        .read();
  }
}
