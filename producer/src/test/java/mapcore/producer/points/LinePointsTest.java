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
import java.util.List;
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
    assertThat(Reading.of(file, Typing.NUMBERS))
        .isEqualTo(new Reading(List.of("1.0", "2.5"), List.of()));
    assertThat(Reading.of(file, Typing.TEXT).joined()).isEqualTo("'1' ' 2.5'");
  }

  @Test
  void aFailedFormulaIsNoComment() throws IOException {
    Reading reading =
        Reading.of(Files.writeString(folder.resolve("x"), "1\n#N/A\n"), Typing.NUMBERS);
    assertThat(reading.joined()).isEqualTo("'1' '#N/A'");
    assertThat(reading.warnings()).singleElement().asString().contains("line 2 has \"#N/A\"");
  }

  @Test
  void eachLineOfAStreamHasItsOwnTypeAndAMixIsNamedOnce() {
    Reading reading = Reading.of(LINES, "1\n2.5\nx\n007\n");
    assertThat(reading.joined()).isEqualTo("1 2.5 'x' '007'");
    assertThat(reading.warnings()).singleElement().asString().contains("line 3", "\"x\"");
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
    assertThat(Reading.of(format, "")).isEqualTo(new Reading(List.of(), List.of()));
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
        new Input(null, stdin, new Dialect(format, null, null, null), Typing.NUMBERS, warning -> {})
            .read()) {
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
    return new Input(
            file, InputStream.nullInputStream(), Dialect.DETECTED, Typing.NUMBERS, warning -> {})
        .read();
  }
}
