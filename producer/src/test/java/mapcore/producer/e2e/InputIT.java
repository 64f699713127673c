package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import javax.tools.ToolProvider;
import mapcore.producer.rig.Sandbox.Ended;
import org.junit.jupiter.api.Test;

/** No row, file or option is dropped, and no value is retyped, without a word. */
class InputIT extends EndToEnd {
  private Ended sh(String line, int exit) {
    return sandbox.shell(line).expect(exit);
  }

  @Test
  void truthValuesAreTextWithACautionUntilTheirTypeIsGiven() {
    sandbox.write("d.csv", "x,damped\n8,True\n8,False\n");
    sandbox.write("f.py", "def f(x, damped): return x // 2 if damped else x\n");
    String run = "mapcore run -q -j 1 --python f.py:f --spread ";
    Ended guessed = sh(run + "-i d.csv", 0);
    assertThat(guessed.lines()).containsExactly("4", "4");
    assertThat(guessed.cautions())
        .singleElement()
        .asString()
        .contains("column \"damped\"", "--type damped=bool");
    assertThat(sh("mapcore results last", 0).cautions()).isEqualTo(guessed.cautions());
    Ended told = sh(run + "-i d.csv --type damped=bool", 0);
    assertThat(told.lines()).containsExactly("4", "8");
    assertThat(told.err()).isEmpty();
  }

  @Test
  void aGridKeepsItsDeclaredTypesInALaterCall() {
    sandbox.write("f.py", "def f(**fields):\n  open('ready')\n  return repr(fields)\n");
    sh(
        "mapcore run -q -j 1 --python f.py:f --spread --grid on=true,false --grid n=1:1"
            + " --type on=bool --type n=float",
        1);
    sandbox.write("ready", "");
    Ended again = sh("mapcore resubmit -q last", 0);
    assertThat(again.lines()).containsExactly("{'on': True, 'n': 1.0}", "{'on': False, 'n': 1.0}");
    assertThat(again.err()).isEmpty();
  }

  @Test
  void aRowOfWordsThatIsTakenForAHeaderGetsACautionEvenWhenQuiet() {
    sandbox.write("s.tsv", "red\tapple\ngreen\tpear\n");
    Ended guessed = sh("mapcore run -q -j 1 -i s.tsv echo {1} {2}", 0);
    assertThat(guessed.lines()).containsExactly("green pear");
    assertThat(guessed.cautions()).singleElement().asString().contains("line 1", "--no-header");
    assertThat(sh("mapcore run --dry-run -i s.tsv echo {apple}", 0).err()).isEmpty();
  }

  @Test
  void severalInputsGiveEveryCombination() {
    sandbox.write("one", "a\nb\n");
    sandbox.write("two", "1\n2\n");
    sandbox.write("m.csv", "m\n80\n");
    Ended plain = sh("mapcore run -q -j 2 -j 1 -i one -i two echo", 0);
    assertThat(plain.lines()).containsExactly("a 1", "a 2", "b 1", "b 2");
    Ended named = sh("cat one | mapcore run -q -j 1 -i - -i m.csv echo {1} {m} {3} ::: x", 0);
    assertThat(named.lines()).containsExactly("a 80 x", "b 80 x");
    assertThat(plain.err() + named.err()).isEmpty();
  }

  @Test
  void anOptionAfterTheCommandIsRefusedWhereNoPointsArePipedIn() {
    sandbox.write("w.csv", "id\n1\n");
    assertThat(sh("mapcore run 'echo {id}' -i w.csv </dev/null", 2).err())
        .contains("-i stands after the command", "put options first");
    assertThat(sh(": | mapcore run -j 1 echo {id} -i w.csv", 2).err())
        .contains("-i stands after the command");
    assertThat(sh("mapcore runs --json", 0).out()).doesNotContain("\"id\"");
  }

  @Test
  void theCommandsOwnOptionsPassWithoutAWord() {
    sandbox.write("a.txt", "Foo\n");
    Ended found = sh("echo a.txt | mapcore run -q -j 1 grep -i foo", 0);
    Ended none = sh(": | mapcore run -q --dry-run grep -i foo", 0);
    assertThat(found.lines()).containsExactly("Foo");
    assertThat(found.err() + none.err()).isEmpty();
  }

  @Test
  void unreadInputGetsACautionUnlessItIsALoopsOwn() {
    sandbox.write("list", "a\nb\n");
    assertThat(sh("cat list | mapcore run --dry-run echo ::: 1", 0).cautions())
        .singleElement()
        .asString()
        .contains("stdin has input, which is not read");
    String loop = "cat list | while read x; do mapcore run --dry-run echo ::: $x; done";
    assertThat(sh(loop + "; mapcore run --dry-run echo ::: 1 <&-", 0).err()).isEmpty();
  }

  @Test
  void aCautionThatArisesWhilePointsArriveIsKept() {
    Ended ended = sh("printf '1\\n2.5\\n' | mapcore run -q -j 1 --python builtins:repr", 0);
    assertThat(ended.lines()).containsExactly("1", "2.5");
    assertThat(ended.cautions()).singleElement().asString().contains("line 2", "--type 1=float");
    assertThat(sh("mapcore results last", 0).cautions()).isEqualTo(ended.cautions());
  }

  @Test
  void aRepeatedOptionIsNamedOnAnyCommand() {
    assertThat(sh("mapcore run --dry-run --seed 1 --seed 2 echo ::: 1", 0).cautions())
        .singleElement()
        .asString()
        .startsWith("--seed is given twice");
    assertThat(sh("mapcore run -j 1 echo ::: 1 && mapcore results -o a -o b", 0).cautions())
        .anyMatch(text -> text.startsWith("--output is given twice"));
  }

  @Test
  void aJavaMethodGetsEachFieldAsItsParameterAsks() {
    String source =
        sandbox
            .write(
                "M.java",
                """
                public class M {
                  record Row(String id, boolean on, double x) {}
                  static String row(Row row) { return row.toString(); }
                  static String spread(String id, boolean on, double x) { return id + on + x; }
                  static Object open(java.util.Map<String, Object> row) { return row; }
                }
                """)
            .toString();
    // Without -parameters, unlike the other tests' classes.
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, "-proc:none", source))
        .isZero();
    sandbox.write("d.csv", "id,on,x\n+1,False,1.0D1\n2.5,True,2\n");
    Ended row = sh("mapcore run -q -j 1 --java M#row -i d.csv", 0);
    assertThat(row.lines())
        .containsExactly("Row[id=+1, on=false, x=10.0]", "Row[id=2.5, on=true, x=2.0]");
    assertThat(row.err()).isEmpty();
    String dry = "mapcore run --dry-run --java M#";
    Ended named = sh(dry + "spread --spread -i d.csv", 0);
    assertThat(named.out()).contains("(id=\"+1\", on=\"False\", x=1.0e1)");
    assertThat(named.cautions()).singleElement().asString().contains("javac -parameters");
    assertThat(sh(dry + "spread --spread --range 1:2 ::: true ::: 2", 0).err()).isEmpty();
    assertThat(sh(dry + "open -i d.csv", 0).cautions())
        .singleElement()
        .asString()
        .contains("--type on=bool");
  }
}
