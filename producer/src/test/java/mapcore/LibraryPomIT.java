package mapcore;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.util.List;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.xpath.XPathFactory;
import mapcore.producer.rig.Javac;
import mapcore.producer.rig.Sandbox;
import org.junit.jupiter.api.Test;
import org.w3c.dom.Document;

/** What another Maven project gets when it depends on the library. */
class LibraryPomIT {
  /** Maven would give that project the nearest version of each, and so mix Qpid's with ours. */
  @Test
  void everyLibraryWhoseVersionTheParentManagesIsADirectDependency() throws Exception {
    Document pom =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(Sandbox.PROJECT.resolve("producer/pom.xml").toFile());
    List<String> managed =
        Stream.of(new File(Javac.LIBRARY).getParentFile().list())
            .filter(jar -> jar.matches("(jackson|slf4j)-.*"))
            .map(jar -> jar.replaceFirst("-\\d.*", ""))
            .toList();
    assertThat(managed).contains("jackson-core");
    for (String artifact : managed) {
      assertThat(
              XPathFactory.newInstance()
                  .newXPath()
                  .evaluate(
                      "count(/project/dependencies/dependency[artifactId='" + artifact + "'])",
                      pom))
          .as(artifact)
          .isEqualTo("1");
    }
  }
}
