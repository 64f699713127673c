package mapcore.producer.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;

/** The script at the repository's root, in a checkout whose Maven only lays out a program. */
class CheckoutLauncherTest extends EndToEnd {
  @Test
  void itBuildsOnFirstUseAndAfterAChangeAndKeepsTheBuildOffStdout() throws IOException {
    sandbox.write("my clone/pom.xml", "");
    sandbox.write("my clone/producer/pom.xml", "");
    sandbox.write("my clone/producer/src/main/A.java", "");
    Files.copy(Sandbox.PROJECT.resolve("mapcore"), sandbox.work().resolve("my clone/mapcore"));
    sandbox.write(
        "bin/mvn",
        """
        #!/bin/sh
        echo compiling; cat
        [ ! -e broken ] && mkdir -p producer/target/dist && cd producer/target/dist || exit
        mkdir -p bin libexec
        echo 'echo "${PWD##*/}: $1: $(cat)"' >bin/mapcore
        echo : >libexec/prepare
        chmod +x bin/* libexec/*
        """);
    sandbox.shell("chmod +x bin/mvn */mapcore; ln -s '../my clone/mapcore' bin/mc").expect(0);
    String use = "PATH=$PWD/bin:$PATH; echo point | mc 'a b'";

    Sandbox.Ended first = sandbox.shell(use).expect(0);
    assertThat(first.out()).isEqualTo("work: a b: point\n");
    assertThat(first.err()).contains("compiling");
    assertThat(sandbox.shell(use).expect(0).err()).isEmpty();

    sandbox.write("my clone/broken", "");
    sandbox.shell("touch -t 200001010000 */producer/target/dist/.built").expect(0);
    Sandbox.Ended stale = sandbox.shell(use).expect(3);
    assertThat(stale.err()).contains("the build failed");
    assertThat(stale.out()).isEmpty();
  }
}
