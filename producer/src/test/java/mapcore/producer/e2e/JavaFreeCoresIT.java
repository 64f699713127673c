package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import mapcore.producer.rig.Javac;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** In a program of its own, because the list of hosts comes from the working directory. */
class JavaFreeCoresIT extends EndToEnd {
  @Test
  @Tag("slow")
  void aProgramTakesFreeCoresUntilThereAreNone() {
    sandbox.write(".submitrc", "alpha 4\nbeta 1\n");
    Path ruptime =
        sandbox.write(
            "bin/ruptime",
            """
        #!/bin/sh
        echo 'alpha  up  3:07,  1 user,  load 1.00, 0.98, 0.90'
        echo 'beta  down  0:15'
        """);
    assertThat(ruptime.toFile().setExecutable(true)).isTrue();
    sandbox.set("PATH", ruptime.getParent() + ":/usr/bin:/bin");
    sandbox.write(
        "Free.java",
        """
        import mapcore.*;
        public class Free {
          public static void main(String[] args) {
            Options options = new Options().localCores(0).sshConfig(java.nio.file.Path.of(args[0]));
            try (MapCore cores = MapCore.open(options)) {
              for (int i = 0; i < 3; i++) System.out.println(cores.addFreeCores(2));
              System.out.println(cores.map(Script.command("printf {}"), java.util.List.of(1, 2)));
            }
          }
        }
        """);
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    assertThat(
            sandbox
                .startProgram(
                    List.of(java, "-cp", Javac.LIBRARY, "Free.java", sshd().config().toString()))
                .end()
                .expect(0)
                .lines())
        .containsExactly("[alpha[1], alpha[2]]", "[alpha[3]]", "[]", "[1, 2]");
  }
}
