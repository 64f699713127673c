package mapcore.producer.cli.flags;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import mapcore.common.Fault;
import mapcore.producer.points.Reading;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TypeOptionTest extends PointOptions {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "--type a=bool --grid a=True,no,1,NA|{'a':true} {'a':false} {'a':true} {'a':null}",
        "--type 1=int ::: 007 -08 2.0 1e3 +5 None|7 -8 2 1000 5 null",
        "--type 1=float ::: 1 01.5 1.0D3 inf 9007199254740993|1.0 1.5 1.0e3 Infinity 9007199254740993.0",
        "--type 2=text ::: 1 ::: 3.10 NA|[1,'3.10'] [1,'NA']",
        "--text --type n=INT --grid n=1 --grid s=1|{'n':1,'s':'1'}",
        "--type 1=int --range 08:10|8 9 10",
        "--type 1=int --range 1.0:3.5:2.0|1 3",
        "--type 1=int --range 1:1.2:0.5|1",
        "--type 1=float --range 1:2|1.0 2.0",
        "--type 1=text --range 1:2|'1' '2'",
        "--type 1=bool --type 1=bool --range 0:1|false true"
      })
  void valuesOnTheCommandLineGetTheirDeclaredTypeWithoutAWord(String words, String points) {
    assertThat(read(words)).isEqualTo(Reading.silent(points.split(" ")));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "a.csv|x,on~8,True~9,~|on=bool|{'x':8,'on':true} {'x':9,'on':null}",
        "a.csv|x,v~8,3.10~9,3.9|v=text|{'x':8,'v':'3.10'} {'x':9,'v':'3.9'}",
        "a.csv|,x~0,5|column1=float|{'column1':0.0,'x':5}",
        "a.csv|1,2~3,4|2=text|[1,'2'] [3,'4']",
        "a.tsv|x\ty~1,5\t1~2\t1~NA\t1|x=float|{'x':1.5,'y':1} {'x':2.0,'y':1} {'x':null,'y':1}",
        "a.tsv|x\ty~1,200\t1|x=text|{'x':'1,200','y':1}",
        "a.txt|1~2|1=float|1.0 2.0",
        "a.jsonl|{'b':[1, {}]}~{'a':'False','b':1.10}|a=bool|{'b':[1,{}]} {'a':false,'b':1.10}",
        "a.json|[[1.50, 'x'], [true, 2], [null]]|1=text|['1.50','x'] ['true',2] [null]",
        "a.json|['7', 2.0]|1=int|7 2",
        "a.m|{{1, 2/3}}|1=float|[1.0,{'$wolfram':'2/3'}]"
      })
  void aFilesFieldGetsItsDeclaredTypeWithoutAWord(
      String file, String text, String type, String points) throws IOException {
    write(file, text);
    assertThat(read("-i @" + file + " --type " + type))
        .isEqualTo(Reading.silent(points.split(" ")));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "a.csv|x,on~8,True~9,maybe|on=bool|a.csv, line 3, column 2: \"maybe\" does not fit --type on=bool",
        "a.csv|x;y~1,000;2|x=int|line 2, column 1: \"1,000\" does not fit",
        "a.csv|x;y~1.000;2|x=int|line 2, column 1: \"1.000\" does not fit",
        "a.tsv|x\ty~1,200\t1|x=float|may have decimals or thousands",
        "a.txt|1~2.5|1=int|a.txt, line 2: \"2.5\" does not fit",
        "a.txt|1e999|1=float|line 1",
        "a.txt|nan|1=int|line 1",
        "a.jsonl|{'a':1}~{'a':[1]}|a=int|line 2: \"[1]\" does not fit",
        "a.m|{1, 2/3}|1=float|does not fit",
        "a.csv|x,on~8,1|of=bool|no field \"of\"; name one of [\"x\", \"on\"]",
        "a.csv|x,on~8,1|2=bool|no field \"2\"",
        "a.txt|1|x=int|name one of [\"1\"]",
        "a.json|[{'a':1},{'b':1}]|c=int|name one of [\"a\", \"b\"]"
      })
  void aMisfitOrAnUnknownFieldIsRefusedWithItsPlace(
      String file, String text, String type, String message) throws IOException {
    write(file, text);
    assertThatThrownBy(() -> read("-i @" + file + " --type " + type))
        .isInstanceOf(Fault.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--type a=int --grid a=1,x|--grid a, value 2",
        "--type 1=int --range 0:1:0.5|--range 0:1:0.5: \"0.5\" does not fit",
        "--type 1=bool --range 0:9|\"2\" does not fit",
        "--type 3=int ::: 1 ::: 2|no field \"3\"",
        "--type a=double --grid a=1|write NAME=bool, int, float or text",
        "--type int ::: 1|as in 1=text",
        "--type a=int --type a=text --grid a=1|keep one"
      })
  void aDeclarationThatCannotHoldIsRefused(String words, String message) {
    assertThatThrownBy(() -> read(words)).isInstanceOf(Fault.class).hasMessageContaining(message);
  }

  @Test
  void aStreamIsRefusedAtItsFirstPointIfThatLacksTheField() {
    pipe("{\"a\":1}~{\"b\":1}");
    assertThatThrownBy(() -> read("--input-format jsonl --type b=int"))
        .hasMessageContaining("no field \"b\"");
  }

  @Test
  void textAskedOfInputWithItsOwnTypesGetsACaution() throws IOException {
    write("a.json", "[1]");
    assertThat(read("--text -i @a.json").cautions())
        .singleElement()
        .asString()
        .contains("--text changes nothing", "--type");
  }
}
