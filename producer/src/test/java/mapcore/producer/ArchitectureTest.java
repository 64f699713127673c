package mapcore.producer;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import mapcore.common.Threads;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses SOURCE =
      new ClassFileImporter()
          .importPaths("../common/target/classes", "../consumer/target/classes", "target/classes");

  @Test
  void theOnlyArrowsBetweenModulesPointToCommon() {
    noClasses()
        .that()
        .resideInAPackage("mapcore.common..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("mapcore", "mapcore.consumer..", "mapcore.producer..")
        .check(SOURCE);
    noClasses()
        .that()
        .resideInAPackage("mapcore.consumer..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("mapcore", "mapcore.producer..")
        .check(SOURCE);
    noClasses()
        .that()
        .resideInAnyPackage("mapcore", "mapcore.producer..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("mapcore.consumer..")
        .check(SOURCE);
  }

  @Test
  void packagesFormNoCycle() {
    slices().matching("(**)").should().beFreeOfCycles().check(SOURCE);
  }

  @Test
  void theLedgerHasNoIoThreadsOrClock() {
    noClasses()
        .that()
        .resideInAPackage("..ledger")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "java.io..",
            "java.nio..",
            "java.net..",
            "java.sql..",
            "java.time..",
            "java.util.concurrent..",
            "com.rabbitmq..",
            "..amqp",
            "..store")
        .orShould()
        .dependOnClassesThat()
        .belongToAnyOf(Thread.class, System.class, Threads.class)
        .check(SOURCE);
  }

  @Test
  void onlyTheEmbeddedBrokerLoadsQpid() {
    noClasses()
        .that()
        .haveNameNotMatching(".*\\.EmbeddedBroker.*")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.apache.qpid..")
        .check(SOURCE);
  }
}
