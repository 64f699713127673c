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
import java.util.stream.Stream;
import mapcore.common.Fault;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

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
    assertThat(reading.said()).isEmpty();
  }

  @Test
  void aGuessedCodePageIsNamedAndCanBeOverruled() {
    byte[] bytes = CLEAN.getBytes(Charset.forName("windows-1252"));
    Reading guessed = Reading.of(new Dialect(CSV, null, null, null), Typing.NUMBERS, bytes);
    assertThat(guessed.joined()).isEqualTo(POINTS);
    assertThat(guessed.cautions())
        .singleElement()
        .asString()
        .contains("line 2", "Zürich", "--encoding");
    Reading told =
        Reading.of(
            new Dialect(CSV, Charset.forName("windows-1251"), null, null), Typing.NUMBERS, bytes);
    assertThat(told.joined()).contains("Zьrich");
    assertThat(told.said()).isEmpty();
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
        arguments(CSV, "x\r\r\n1\r\r\n2\r\r\n", "{'x':1} {'x':2}"),
        arguments(
            CSV, "a,b\n,\n1,2\n\n3,4\n5,6\n,\n,\n", "{'a':1,'b':2} {'a':3,'b':4} {'a':5,'b':6}"),
        arguments(
            CSV,
            "n,norm\n1,l1\n2,inf\n3,None\n",
            "{'n':1,'norm':'l1'} {'n':2,'norm':'inf'} {'n':3,'norm':'None'}"),
        arguments(CSV, "n,word\n1,true\n2,love\n", "{'n':1,'word':'true'} {'n':2,'word':'love'}"),
        arguments(CSV, "m;w\n91.188;2\n80.379;3\n", "{'m':91.188,'w':2} {'m':80.379,'w':3}"),
        arguments(DAT, "1 2\n#3 4\n\n5 6\n", "[1,2] [5,6]"),
        arguments(DAT, "# three word note\n1 2\n", "[1,2]"));
  }

  @ParameterizedTest
  @MethodSource("plainTables")
  void aTableWithOneMeaningIsReadWithoutAWord(InputFormat format, String text, String points) {
    Reading reading = Reading.of(format, text);
    assertThat(reading.joined()).isEqualTo(points);
    assertThat(reading.said()).isEmpty();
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
            "x,on\n8,True\n8,FALSE\n",
            "{'x':8,'on':'True'} {'x':8,'on':'FALSE'}",
            "--type on=bool"),
        arguments(
            CSV,
            "x,is on\n8,NA\n8,false\n",
            "{'x':8,'is on':'NA'} {'x':8,'is on':'false'}",
            "--type 'is on=bool'"),
        arguments(
            CSV,
            "n,x\n1,None\n2,5\n",
            "{'n':1,'x':'None'} {'n':2,'x':'5'}",
            "--type x=int to make it null"),
        arguments(CSV, "n,x\n1,null\n", "{'n':1,'x':'null'}", "--type x=float to make it null"),
        arguments(CSV, "m\n09\n10\n", "{'m':'09'} {'m':'10'}", "leading zero"),
        arguments(CSV, "a,NA\nb,1\n", "{'a':'b','NA':1}", "may only lack its numbers"),
        arguments(CSV, "x\n1\n\n2\n", "{'x':1} {'x':2}", "line 3: this row is empty"),
        arguments(CSV, "1,2\n3,4\n,\n\n5,6\n", "[1,2] [3,4] [5,6]", "line 3: this row is empty"),
        arguments(CSV, "x\n1\n#2\n3\n", "{'x':1} {'x':3}", "line 3: this line is skipped"),
        arguments(
            CSV,
            "n;x\n800;1\n1.200;2\n",
            "{'n':800.0,'x':1} {'n':1.200,'x':2}",
            "the point in \"1.200\""),
        arguments(DAT, "c n\nred 1\n#f00 2\n", "{'c':'red','n':1}", "line 3: this line is skipped"),
        arguments(TSV, "Doe, J\nRoe, R\n", "{'Doe':'Roe','J':'R'}", "--delimiter tab"),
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
        arguments(TSV, "a\tb\n1,5\t2\n", "{'a':1.5,'b':2}", "taken for a decimal mark"),
        arguments(DAT, "# first try\n# x y\n1 2\n", "{'x':1,'y':2}", "line 1 could too"));
  }

  @ParameterizedTest
  @MethodSource("doubtfulTables")
  void aGuessThatDropsOrRetypesDataGetsACaution(
      InputFormat format, String text, String points, String caution) {
    Reading reading = Reading.of(format, text);
    assertThat(reading.joined()).isEqualTo(points);
    assertThat(reading.cautions()).anySatisfy(said -> assertThat(said).contains(caution));
  }

  static Stream<Arguments> oddTables() {
    return Stream.of(
        arguments(
            "c,n\n#f00,1\nred,2\n",
            "{'c':'#f00','n':1} {'c':'red','n':2}",
            "line 2: this line starts with #"),
        arguments("#f00;1\n#0f0;2\n", "['#f00',1] ['#0f0',2]", "starts with #"),
        arguments("a,b\n# 1,2\n3,4\n", "{'a':3,'b':4}", "line 2: this line is skipped"),
        arguments(
            "a,b\nx,2\nTotal,2\n",
            "{'a':'x','b':2} {'a':'Total','b':2}",
            "line 3: the last row looks like a total"));
  }

  @ParameterizedTest
  @MethodSource("oddTables")
  void anOddRowThatIsReadAsWrittenGetsOnlyAWarning(String text, String points, String warning) {
    Reading reading = Reading.of(CSV, text);
    assertThat(reading.joined()).isEqualTo(points);
    assertThat(reading.warnings()).singleElement().asString().contains(warning);
    assertThat(reading.cautions()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"My scan\n" + CLEAN, "who,file\nme,a\n", CLEAN + CLEAN, "a,NA\nb,1\n"})
  void aHeaderThatIsDeclaredNeedsNoCaution(String text) {
    Dialect declared = new Dialect(CSV, null, null, true);
    Reading reading = Reading.of(declared, Typing.NUMBERS, text.getBytes(UTF_8));
    assertThat(reading.points()).isEqualTo(Reading.of(CSV, text).points());
    assertThat(reading.cautions()).isEmpty();
  }

  @Test
  void aHeaderOverWordsIsEvidentAboveTruthValuesOrWhenItsNamesAreUsed() {
    assertThat(Reading.of(CSV, "who,file\nme,a\n", "who=text").said()).isEmpty();
    Dialect csv = new Dialect(CSV, null, null, null);
    assertThat(Reading.of(csv, Typing.TEXT, "who,on\nme,True\n".getBytes(UTF_8)).said()).isEmpty();
    assertThat(Reading.of(csv, Typing.TEXT, "you,False\nme,True\n".getBytes(UTF_8)).cautions())
        .hasSize(1);
  }

  @ParameterizedTest
  @EnumSource(names = {"TEXT", "CONVERTED"})
  void noTypeIsDoubtedWhereTheFunctionSettlesIt(Typing typing) {
    byte[] text = "n,on,x,big\n1,True,NA,0.5\n2,False,3,9007199254740993\n".getBytes(UTF_8);
    Dialect csv = new Dialect(CSV, null, null, null);
    assertThat(Reading.of(csv, Typing.NUMBERS, text).cautions()).hasSize(3);
    assertThat(Reading.of(csv, typing, text).said()).isEmpty();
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
        Reading.input(
            null,
            new ByteArrayInputStream(text.getBytes(UTF_8)),
            new Dialect(format, null, null, null),
            Typing.NUMBERS);
    assertThatThrownBy(input::read)
        .isInstanceOf(Fault.class)
        .hasMessageStartingWith("stdin")
        .hasMessageContaining(message);
  }

  @Test
  void theFlagsSettleWhatIsAmbiguous() {
    byte[] text = "a,b;c\nd,e;f\n".getBytes(UTF_8);
    assertThat(Reading.of(new Dialect(null, null, ';', true), Typing.NUMBERS, text))
        .isEqualTo(Reading.silent("{'a,b':'d,e','c':'f'}"));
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
        Reading.input(file, InputStream.nullInputStream(), Dialect.DETECTED, Typing.NUMBERS)
            .read()) {
      Files.writeString(file, "x\n}\n");
      assertThatThrownBy(reader::next).hasMessageContaining("line 2: the file changed");
    }
  }
}
