package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A newcomer's usual mistakes, each answered with its mend. */
@Tag("slow")
class SlipsIT extends EndToEnd {
  private String err(String arguments, int exit) {
    return sandbox
        .shell("'" + Sandbox.LAUNCHER + "' " + arguments + " </dev/null")
        .expect(exit)
        .err();
  }

  @Test
  void aMisspeltPythonFunctionAndAForgottenSpreadAreNamed() {
    sandbox.write("scan.py", "def xsec(mass, width): return mass");
    assertThat(err("run -j1 --python scan.py:xsce ::: 1", 2)).contains("did you mean xsec?");
    assertThat(err("run -j1 --python scan.py:xsec --grid mass=1 --grid width=2", 1))
        .contains("'width'", "unless --spread");
    assertThat(err("run -j1 --python scan.py:xsec --spread --grid mass=1", 1))
        .contains("'width'")
        .doesNotContain("--spread");
  }

  @Test
  void aPointOptionAfterTheCommandIsPointedOutUnlessItIsMeant() {
    assertThat(err("run echo --range 1:3", 2)).contains("--range stands after the command");
    assertThat(err("run -- echo --range 1:3", 0)).doesNotContain("--range");
    assertThat(err("run --dry-run echo --range ::: 1", 0)).doesNotContain("--range");
  }

  @Test
  void aFileWithoutItsOptionAndAMissingOutputDirectoryAreNamed() {
    assertThat(err("run --python math:sqrt points.csv", 2)).contains("-i before a file");
    assertThat(err("run -o out/scan.csv echo ::: 1", 2)).contains("its directory does not exist");
  }

  @Test
  void aWolframFormulaIsNotTakenForAFunction() {
    assertThat(err("run -j1 --wolfram-engine symja --wolfram '#^2/3' ::: 1", 2))
        .contains("is not a function", "end a pure function with &");
  }
}
