package mapcore.consumer.world;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NamedFilesTest {
  /** A glob is shown after "g:", and a file that is written after "w:". */
  private static String names(String line) {
    return NamedFiles.in(line).stream()
        .map(
            name ->
                (name.written() ? "w:" : name.look().pattern() ? "g:" : "") + name.look().name())
        .collect(Collectors.joining(" "));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '§',
      textBlock =
          """
      gzip -c {} | wc -c => {}
      ./sim --in=cards/{}.in -o x 2>log > {.}.out => w:log w:{.}.out ./sim cards/{}.in x
      sort < a.txt >b; cat b 2>&1 => a.txt w:b
      echo "size $(wc -c < {})" `cat t.dat` => {} t.dat
      cat data/*.txt "b c" 'd*' => g:data/*.txt b c d*
      cat {a,b}.txt => g:{a,b}.txt
      cat $HOME/a ~/b "$PWD/c" data/$x.txt $y => ~/a ~/b ./c data/
      f=table.dat; X=1 cut $f => table.dat 1
      python3 -c 'print(open("t.csv").read())' => print(open("t.csv").read()) t.csv
      awk -f prog.awk {} => prog.awk {}
      awk '{ getline < "t.dat" }' x => t.dat x
      grep -c {} book.txt => book.txt
      echo {} | xargs wc => {} wc
      [[ -s {}.in && $x == *.c ]] => {}.in
      for f in a.txt *.c; do :; done => a.txt g:*.c
      ls | wc -l => g:*
      find . -name {} => {} g:*
      """)
  void wordsThatMayBeReadAreNames(String line, String expected) {
    assertThat(names(line)).isEqualTo(expected);
  }

  @Test
  void textIsNoName() {
    for (String line :
        List.of(
            "echo {} data # a.txt",
            "printf %s {.}",
            "echo $((a * b))",
            "cut -d . | tr / _",
            "case $x in *) true ;; esac",
            "mkdir -p out",
            "bc <<< a.txt",
            "sort")) {
      assertThat(names(line)).as(line).isEmpty();
    }
  }

  @Test
  void noTextIsRefused() {
    Random random = new Random(1);
    String alphabet = "a. /$(){}[]'\"`\\<>&|;#*=\n";
    for (int i = 0; i < 20_000; i++) {
      StringBuilder line = new StringBuilder();
      random
          .ints(random.nextInt(12), 0, alphabet.length())
          .forEach(at -> line.append(alphabet.charAt(at)));
      assertThat(NamedFiles.in(line.toString())).noneMatch(name -> name.look().name().isEmpty());
    }
  }
}
