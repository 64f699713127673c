package mapcore.producer.points;

import static java.nio.charset.StandardCharsets.UTF_8;
import static mapcore.producer.points.InputFormat.CSV;
import static mapcore.producer.points.InputFormat.DAT;
import static mapcore.producer.points.InputFormat.TSV;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import mapcore.common.Fault;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class TablePointsTest {
  private static final String CLEAN = "name,mass,n\nZürich,91.5,1\nW,0.25,2\n";
  private static final String POINTS =
      "{'name':'Zürich','mass':91.5,'n':1} {'name':'W','mass':0.25,'n':2}";

  @TempDir Path folder;

  static Stream<Arguments> savedForms() {
    return Stream.of(
        arguments("clean.csv", CLEAN),
        arguments("CAPITALS.CSV", CLEAN),
        arguments("crlf.csv", CLEAN.replace("\n", "\r\n")),
        arguments("cr.csv", CLEAN.replace("\n", "\r")),
        arguments("no-final-newline.csv", CLEAN.strip()),
        arguments("semicolons.csv", CLEAN.replace(',', ';')),
        arguments("decimal-commas.csv", CLEAN.replace(',', ';').replace('.', ',')),
        arguments("tabs.csv", CLEAN.replace(',', '\t')),
        arguments("tabs.tsv", CLEAN.replace(',', '\t')),
        arguments("bars.csv", CLEAN.replace(',', '|')),
        arguments("sep.csv", "sep=:\r\n" + CLEAN.replace(',', ':')),
        arguments("empty-rows.csv", "\n" + CLEAN.replace("\n", "\n,,\n  \n")),
        arguments("spaces.csv", CLEAN.replace(",", " , ").replace("W", " \"W\"")),
        arguments("quoted.csv", CLEAN.replaceAll("[^,\n]+", "\"$0\"")),
        arguments("trailing-commas.csv", CLEAN.replace("\n", ",\n")),
        arguments("comments.csv", "# a \"scan\n" + CLEAN.replace("\nW", "\n# next\nW")),
        arguments("commented-header.csv", "# " + CLEAN),
        arguments("marked-header.csv", "#" + CLEAN),
        arguments("commas.dat", CLEAN),
        arguments(
            "aligned.dat",
            " name   mass  n\n Zürich\t91.5  1 # best\n  # so so\n \"W\"  .25  +2\n"),
        arguments(
            "commented-header.dat",
            "# made on Monday night\n#"
                + CLEAN.replace(",", "   ").replace("n\n", "n\n# -- -- --\n")));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("savedForms")
  void aSavedFormGivesThePointsOfTheCleanFile(String name, String text) throws IOException {
    Reading reading = Reading.of(Files.writeString(folder.resolve(name), text), Typing.NUMBERS);
    assertThat(reading.joined()).isEqualTo(POINTS);
    assertThat(reading.warnings()).isEmpty();
  }

  @Test
  void aGuessedCodePageIsNamedAndCanBeOverruled() {
    byte[] bytes = CLEAN.getBytes(Charset.forName("windows-1252"));
    Reading guessed = Reading.of(new Dialect(CSV, null, null, null), Typing.NUMBERS, bytes);
    assertThat(guessed.joined()).isEqualTo(POINTS);
    assertThat(guessed.warnings())
        .singleElement()
        .asString()
        .contains("line 2", "Zürich", "--encoding");
    Reading told =
        Reading.of(
            new Dialect(CSV, Charset.forName("windows-1251"), null, null), Typing.NUMBERS, bytes);
    assertThat(told.joined()).contains("Zьrich");
    assertThat(told.warnings()).isEmpty();
  }

  static Stream<Arguments> plainTables() {
    return Stream.of(
        arguments(CSV, "", ""),
        arguments(CSV, "\n# nothing\n", ""),
        arguments(CSV, "1,a\n2.5,b\n", "[1.0,'a'] [2.5,'b']"),
        arguments(CSV, "1, a\n2, b\n", "[1,'a'] [2,'b']"),
        arguments(CSV, "1,2,\n3,4,\n", "[1,2] [3,4]"),
        arguments(CSV, "1,5;2,5\n3,5;4,5\n", "[1.5,2.5] [3.5,4.5]"),
        arguments(CSV, "1.5  2\n3.5  4\n", "[1.5,2] [3.5,4]"),
        arguments(CSV, "1\n2\n", "1 2"),
        arguments(CSV, "x\n1\n\"\"\n2\n", "{'x':1} {'x':null} {'x':2}"),
        arguments(
            CSV,
            "id,s\n007,\"a,\r\n\"\"b\"\"\"\n008, c",
            "{'id':'007','s':'a,\\r\\n\\'b\\''} {'id':'008','s':' c'}"),
        arguments(CSV, "a,b,c\n1,,\n,nan,\n", "{'a':1,'b':null,'c':''} {'a':null,'b':NaN,'c':''}"),
        arguments(CSV, ",x\n0,5\n", "{'column1':0,'x':5}"),
        arguments(CSV, "#,x\n1,a\n", "{'#':1,'x':'a'}"),
        arguments(
            CSV, "id,tags\n1,a;b;c\n2,d;e;f\n", "{'id':1,'tags':'a;b;c'} {'id':2,'tags':'d;e;f'}"),
        arguments(CSV, "m, GeV;n\n1,234;2\n", "{'m, GeV':1.234,'n':2}"),
        arguments(CSV, "day,who\n2024-01-02,me\n", "{'day':'2024-01-02','who':'me'}"),
        arguments(TSV, "a b\tc\n1\t\n", "{'a b':1,'c':''}"),
        arguments(DAT, "  1.0D-3  2\n -0.5d+01 3\n", "[1.0e-3,2] [-0.5e+01,3]"),
        arguments(DAT, "# Columns: x y\n1 \"a b\"\n", "{'x':1,'y':'a b'}"),
        arguments(DAT, "# three word note\n1 2\n", "[1,2]"));
  }

  @ParameterizedTest
  @MethodSource("plainTables")
  void aTableWithOneMeaningIsReadWithoutAWord(InputFormat format, String text, String points) {
    Reading reading = Reading.of(format, text);
    assertThat(reading.joined()).isEqualTo(points);
    assertThat(reading.warnings()).isEmpty();
  }

  static Stream<Arguments> doubtfulTables() {
    return Stream.of(
        arguments(CSV, "My scan\n\n" + CLEAN, POINTS, "line 1: \"My scan\" is skipped as a title"),
        arguments(CSV, "My scan,,\n,,\n" + CLEAN, POINTS, "title"),
        arguments(CSV, "Scan, May\n" + CLEAN.replace(',', ';'), POINTS, "title"),
        arguments(DAT, "Scan of the Z\n" + CLEAN.replace(',', ' '), POINTS, "title"),
        arguments(CSV, "x\n1\n2O\n", "{'x':'1'} {'x':'2O'}", "column \"x\": line 3 has \"2O\""),
        arguments(CSV, "x,n\n\"1,200.5\",1\n", "{'x':'1,200.5','n':1}", "not a plain number"),
        arguments(CSV, "0.5\n9007199254740993\n", "0.5 9007199254740993.0", "loses digits"),
        arguments(CSV, "who,file\nme,a.txt\n", "{'who':'me','file':'a.txt'}", "--no-header"),
        arguments(CSV, "a,b\n", "", "--no-header"),
        arguments(
            CSV,
            "c,n\n#f00,1\nred,2\n",
            "{'c':'#f00','n':1} {'c':'red','n':2}",
            "line 2: this line starts with #"),
        arguments(CSV, "#f00;1\n#0f0;2\n", "['#f00',1] ['#0f0',2]", "starts with #"),
        arguments(
            CSV, "a,b\n#1,2\n3,4\n", "{'a':3,'b':4}", "line 2: this line is skipped as a comment"),
        arguments(
            CSV,
            "a,b\n#DIV/0!,2\n3,4\n",
            "{'a':'#DIV/0!','b':2} {'a':'3','b':4}",
            "line 2 has \"#DIV/0!\""),
        arguments(
            CSV,
            "a,b\n1,2\na,b\n3,4\n",
            "{'a':1,'b':2} {'a':3,'b':4}",
            "line 3: this line repeats the header"),
        arguments(
            CSV,
            "a,b\nx,2\nTotal,2\n",
            "{'a':'x','b':2} {'a':'Total','b':2}",
            "line 3: the last row looks like a total"),
        arguments(TSV, "a\tb\n1,5\t2\n", "{'a':1.5,'b':2}", "taken for a decimal mark"),
        arguments(DAT, "# first try\n# x y\n1 2\n", "{'x':1,'y':2}", "line 1 could too"));
  }

  @ParameterizedTest
  @MethodSource("doubtfulTables")
  void aGuessComesWithAWarning(InputFormat format, String text, String points, String warning) {
    Reading reading = Reading.of(format, text);
    assertThat(reading.joined()).isEqualTo(points);
    assertThat(reading.warnings()).anySatisfy(said -> assertThat(said).contains(warning));
  }

  static Stream<Arguments> badTables() {
    return Stream.of(
        arguments(
            CSV, "a,b\n\"x\ny\",2\n3\n", "line 4, column 2: the row has 1 cell, but line 1 has 2"),
        arguments(CSV, "a,b\n1,2\n3,4,5\n", "line 3, column 3"),
        arguments(CSV, "a,b,c\n1,2\n3,4\n", "line 2, column 3"),
        arguments(CSV, "1\n2,3\n4,5\n", "line 2, column 2"),
        arguments(CSV, "x\n1,5\n2,5\n", "--delimiter"),
        arguments(CSV, "a,b\n" + "1,2\n".repeat(5000) + "3\n", "line 5002, column 2"),
        arguments(
            CSV,
            "a,b\n1,\"x\n2,y\n",
            "line 2, column 2: the quote that opens this cell is never closed"),
        arguments(CSV, "a,b\n1,\"x\"y\n", "line 2, column 2: text follows the closing quote"),
        arguments(
            CSV, "a,b\n" + "1,2\n".repeat(90_000) + "3,\0\n", "line 90002, column 3: a NUL byte"),
        arguments(CSV, "a,b\n#N/A,1,2\n3,4\n", "line 2, column 3"),
        arguments(CSV, "a,b,a\n1,2,3\n", "line 1, column 3: an earlier column is named \"a\""),
        arguments(CSV, "a,b;c\nd,e;f\n", "--delimiter"),
        arguments(CSV, "a.txt,b.txt\nc.txt,d.txt\n", "--no-header"),
        arguments(CSV, "mass,1,2\n5,6,7\n", "--header"),
        arguments(CSV, "0,1\n0.5,0.25\n", "counts the columns"),
        arguments(CSV, "m,t\nGeV,s\n1,2\n", "both look like names"),
        arguments(
            CSV, "a;b\n1,5;1.200\n", "line 2, column 2: \"1.200\" may have decimals or thousands"),
        arguments(TSV, "a\tb\n1,200\t2\n", "line 2, column 1: \"1,200\" may have"),
        arguments(DAT, "1,5\n2,5\n", "--delimiter ';' for decimals"),
        arguments(DAT, "1 2\n3 \"x\n", "line 2, column 2: the quote"),
        arguments(DAT, "1 2 3\n4 5\n", "line 2, column 3"));
  }

  @ParameterizedTest(name = "{2}")
  @MethodSource("badTables")
  void aBadOrAmbiguousTableIsRefusedBeforeItsFirstPoint(
      InputFormat format, String text, String message) {
    Input input =
        new Input(
            null,
            new ByteArrayInputStream(text.getBytes(UTF_8)),
            new Dialect(format, null, null, null),
            Typing.NUMBERS,
            warning -> {});
    assertThatThrownBy(input::read)
        .isInstanceOf(Fault.class)
        .hasMessageStartingWith("stdin")
        .hasMessageContaining(message);
  }

  @Test
  void theFlagsSettleWhatIsAmbiguous() {
    byte[] text = "a,b;c\nd,e;f\n".getBytes(UTF_8);
    assertThat(Reading.of(new Dialect(null, null, ';', true), Typing.NUMBERS, text))
        .isEqualTo(new Reading(List.of("{'a,b':'d,e','c':'f'}"), List.of()));
    assertThat(Reading.of(new Dialect(null, null, ',', false), Typing.NUMBERS, text).joined())
        .isEqualTo("['a','b;c'] ['d','e;f']");
  }

  @Test
  void aCommandGetsCellsAsTyped() {
    Reading reading =
        Reading.of(
            new Dialect(CSV, null, null, null), Typing.TEXT, "a;b;c\n+1;1,50;\n".getBytes(UTF_8));
    assertThat(reading.joined()).isEqualTo("{'a':'+1','b':'1,50','c':''}");
    assertThat(reading.warnings())
        .singleElement()
        .asString()
        .contains("\"1,50\" is passed as typed");
  }

  @Test
  void theLastRowCanDecideAColumnsType() {
    assertThat(Reading.of(CSV, "1\n".repeat(5000) + "0.5\n").points())
        .hasSize(5001)
        .startsWith("1.0");
  }

  @Test
  void aFileRewrittenBetweenThePassesIsRefused() throws IOException {
    Path file = Files.writeString(folder.resolve("a.csv"), "x\n1\n");
    try (PointReader reader =
        new Input(
                file,
                InputStream.nullInputStream(),
                Dialect.DETECTED,
                Typing.NUMBERS,
                warning -> {})
            .read()) {
      Files.writeString(file, "x\n}\n");
      assertThatThrownBy(reader::next).hasMessageContaining("line 2: the file changed");
    }
  }
}
