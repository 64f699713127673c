package mapcore.producer.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextFileTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "UTF-8",
        "UTF-16",
        "UTF-16LE",
        "UTF-16BE",
        "x-UTF-16LE-BOM",
        "X-UTF-32BE-BOM",
        "windows-1252"
      })
  void anyUsualEncodingAndLineEndGivesTheSameLines(String encoding) throws IOException {
    assertThat(lines("pc1 4\r\n# Büro €\r\rpc2\nlast".getBytes(Charset.forName(encoding))))
        .containsExactly("pc1 4", "# Büro €", "", "pc2", "last");
  }

  @Test
  void byteOrderMarksOfJoinedFilesAreDropped() throws IOException {
    String marked = (char) 0xFEFF + "a\n";
    assertThat(lines(marked.repeat(2).getBytes(UTF_8))).containsExactly("a", "a");
  }

  @Test
  void charactersAndLineEndsMayStraddleBuffers() throws IOException {
    assertThat(lines("€😀\r\n".repeat(100_000).getBytes(UTF_8)))
        .hasSize(100_000)
        .containsOnly("€😀");
  }

  @Test
  void damagedUtf8IsRefusedByLineAndColumn() {
    byte[] text = "a\r\né?".getBytes(UTF_8);
    text[text.length - 1] = (byte) 0xE9;
    assertThatThrownBy(() -> lines(text)).hasMessageContaining("line 2, column 2: the byte 0xE9");
  }

  @Test
  void whatIsNoTextFileIsNamedAsSuch() {
    assertThatThrownBy(() -> lines(new byte[] {'P', 'K', 3, 4, 0}))
        .hasMessageContaining("save the sheet as CSV");
    assertThatThrownBy(() -> TextFile.lines(folder)).hasMessageContaining("directory");
    assertThatThrownBy(() -> TextFile.lines(folder.resolve("gone")))
        .hasMessageEndingWith("gone: no such file or directory");
  }

  private List<String> lines(byte[] bytes) throws IOException {
    return TextFile.lines(Files.write(folder.resolve("file"), bytes));
  }
}
