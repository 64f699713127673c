package mapcore.producer.function;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import mapcore.common.Fault;
import mapcore.common.function.Program;

/** Gathers what a host needs for a Wolfram Language function. */
final class WolframFiles {
  private WolframFiles() {}

  static Program resolve(Source.Wolfram source, Path directory, Parcel code) {
    if (source.function().isBlank()) {
      throw Fault.badInput("--wolfram is empty; give a function, such as 'Factor[x^# - 1] &'");
    }
    List<String> load = new ArrayList<>();
    for (String given : source.load()) {
      // One folder holds them all, so that a file finds the others beside $InputFileName.
      Path file = directory.resolve(given).normalize();
      String name = "load/" + file.getFileName();
      code.add(name, file);
      load.add(name);
    }
    Program.Wolfram program =
        new Program.Wolfram(source.function(), load, source.engine(), source.executable());
    if (!program.licensed()) {
      addSymja(code);
    }
    return program;
  }

  private static void addSymja(Parcel code) {
    String install = System.getProperty("mapcore.install");
    if (install == null) {
      throw Fault.badInput(
          "Symja comes with the command line; set the system property mapcore.install to the folder that holds its lib/symja");
    }
    Path folder = Path.of(install, "lib", "symja");
    try (Stream<Path> jars = Files.list(folder)) {
      jars.forEach(jar -> code.addLibrary("symja/" + jar.getFileName(), jar));
    } catch (IOException e) {
      throw Fault.badInput("--wolfram-engine symja needs " + folder, e);
    }
  }
}
