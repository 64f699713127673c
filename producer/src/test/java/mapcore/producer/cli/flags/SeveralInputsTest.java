package mapcore.producer.cli.flags;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.producer.points.Doubts;
import mapcore.producer.points.PointReader;
import mapcore.producer.points.PointSource;
import mapcore.producer.points.Reading;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SeveralInputsTest extends PointOptions {
  @BeforeEach
  void writeFiles() throws IOException {
    write("one", "a~b");
    write("two", "1~2");
    write("row.csv", "5,6");
    write("mw.csv", "m,w~80,2.5");
    write("words.tsv", "who~me");
    write("objects.jsonl", "{'k':[1],'s':'x'}~{}");
    write("lists.json", "[[1,2],[]]");
    write("exact.m", "{2/3}");
    write("mixed.jsonl", "{'k':1}~2");
    write("late.jsonl", "{'k':1}~{'m':1}");
    write("empty", "");
    pipe("1~2.5");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "-i @one -i @two|['a',1] ['a',2] ['b',1] ['b',2]",
        "-i @two -i @row.csv -i @two|[1,5,6,1] [1,5,6,2] [2,5,6,1] [2,5,6,2]",
        "-i @mw.csv -i @two|{'m':80,'w':2.5,'column3':1} {'m':80,'w':2.5,'column3':2}",
        "-i @row.csv -i @mw.csv|{'column1':5,'column2':6,'m':80,'w':2.5}",
        "-i @objects.jsonl -i @mw.csv|{'k':[1],'s':'x','m':80,'w':2.5} {'m':80,'w':2.5}",
        "-i @lists.json -i @exact.m|[[1,2],{'$wolfram':'2/3'}] [[],{'$wolfram':'2/3'}]",
        "-i @row.csv -i -|[5,6,1.0] [5,6,2.5]",
        "-i @mw.csv --grid seed=1:2|{'m':80,'w':2.5,'seed':1} {'m':80,'w':2.5,'seed':2}",
        "--range 1:2 -i @row.csv ::: x|[5,6,1,'x'] [5,6,2,'x']",
        "-i @row.csv -i @two --type 3=text --type 4=float ::: 7|[5,6,'1',7.0] [5,6,'2',7.0]",
        "-i @mw.csv --type column3=bool --type m=float ::: no|{'m':80.0,'w':2.5,'column3':false}",
        "-i @words.tsv -i @two --header|{'who':'me','column2':1} {'who':'me','column2':2}",
        "-i - -i @row.csv -0|['1\\n2.5',5,6]"
      })
  void sourcesGiveEveryCombinationWithoutAWord(String words, String points) {
    assertThat(read(words)).isEqualTo(Reading.silent(points.split(" ")));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "-i @mw.csv -i @mw.csv|both give a field \"m\"",
        "-i @mw.csv --grid w=1|both give a field \"w\"",
        "-i @late.jsonl -i @mw.csv|both give a field \"m\"",
        "-i @mw.csv -i @late.jsonl|both give a field \"m\"",
        "-i @mixed.jsonl -i @two|is no object like the first",
        "-i @lists.json -i @two --type 1=int|\"[1,2]\" does not fit",
        "-i @one -i @two --type 3=int|no field \"3\"",
        "-i @lists.json -i @exact.m --header|describe a table",
        "-i @one -i @gone|gone: no such file"
      })
  void sourcesThatDoNotCombineAreRefused(String words, String cause) {
    assertThatThrownBy(() -> read(words)).isInstanceOf(Fault.class).hasMessageContaining(cause);
  }

  @Test
  void anEmptyFileLeavesNoCombinationAndIsNamed() {
    Reading reading = read("-i @one -i @empty");
    assertThat(reading.points()).isEmpty();
    assertThat(reading.warnings()).singleElement().asString().contains("empty has no points");
  }

  @Test
  void aFileTooLongToHoldIsReplayedWhole() throws IOException {
    List<String> numbers = IntStream.range(0, 60_000).mapToObj(Integer::toString).toList();
    write("long", String.join("~", numbers));
    List<String> expected =
        Stream.of("a", "b")
            .flatMap(word -> numbers.stream().map(number -> "['" + word + "'," + number + "]"))
            .toList();
    assertThat(read("-i @one -i @long").points()).isEqualTo(expected);
  }

  @Test
  @Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void theFirstInputMayBeEndless() {
    stdin =
        new InputStream() {
          private int count;

          @Override
          public int read() {
            return count++ % 2 == 0 ? '7' : '\n';
          }
        };
    PointSource source = source("-i - -i @one", new Doubts(caution -> {}, warning -> {}));
    try (PointReader reader = ((PointSource.Listed) source).reader()) {
      assertThat(reader.streams()).isTrue();
      for (String word : List.of("a", "b", "a")) {
        assertThat(reader.next()).asString().isEqualTo("[7,\"" + word + "\"]");
      }
    }
  }
}
