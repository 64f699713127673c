package mapcore.common.shell;

import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds programs as a shell in this directory and environment would. */
public record SearchPath(Path directory, Map<String, String> environment) {
  public Optional<Path> find(String program) {
    Stream<String> places =
        program.contains("/")
            ? Stream.of("")
            : Stream.of(environment.getOrDefault("PATH", "/usr/bin:/bin").split(":", -1));
    return places
        .flatMap(place -> file(place.isEmpty() ? program : place + "/" + program).stream())
        .filter(Files::isExecutable)
        .findFirst();
  }

  /** The regular file that a word names. */
  public Optional<Path> file(String word) {
    try {
      return Optional.of(directory.resolve(word)).filter(Files::isRegularFile);
    } catch (InvalidPathException e) {
      return Optional.empty();
    }
  }
}
