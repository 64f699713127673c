package mapcore.producer.master;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import mapcore.common.Fault;
import mapcore.common.files.AtomicFile;
import mapcore.common.files.RelativePath;
import mapcore.common.function.Definition;
import mapcore.common.message.Result;
import mapcore.common.shell.Template;
import mapcore.common.value.Fields;
import mapcore.producer.run.Outcome;
import mapcore.producer.run.Point;

/**
 * The files that {@code --return} brings back. The master works out their names itself, so a
 * consumer cannot choose where one lands.
 */
public final class ReturnedFiles {
  private final Path directory;
  private final List<String> fields;
  private final List<Template> templates;

  /** For files that land in {@code directory}. */
  public ReturnedFiles(Definition definition, Path directory) {
    this.directory = directory;
    fields = definition.fields();
    templates = definition.returnTemplates();
    if (templates.stream().anyMatch(Template::usesCore)) {
      throw Fault.badInput(
          "--return cannot use {%}, because a core evaluates many points; use {#}");
    }
  }

  public boolean isEmpty() {
    return templates.isEmpty();
  }

  /** A point's files, relative to the directory. Refuses a name that leads out of it. */
  public List<String> names(Point point) {
    return templates.stream()
        .map(template -> directory.relativize(target(fill(template, point))).toString())
        .toList();
  }

  /** Writes an outcome's files, before the outcome is stored, and returns it without them. */
  Outcome save(Outcome outcome) {
    if (templates.isEmpty() || !outcome.isOk()) {
      return outcome;
    }
    Result result = outcome.result();
    for (Template template : templates) {
      String name = fill(template, new Point(outcome.position(), outcome.point()));
      byte[] content = result.files() == null ? null : result.files().get(name);
      if (content == null) {
        throw Fault.unavailable(
            outcome.origin().host() + " sent no " + name + " for point " + outcome.position());
      }
      write(target(name), content);
    }
    return new Outcome(
        outcome.point(),
        new Result(result.position(), result.micros(), result.value(), null, result.log(), null),
        outcome.origin(),
        outcome.attempts(),
        outcome.startedMicros());
  }

  private String fill(Template template, Point point) {
    return template.fill(Fields.named(point.value(), fields), point.position(), 0);
  }

  private Path target(String name) {
    Path file = RelativePath.resolve(directory, name);
    Path existing = requireNonNull(file.getParent());
    while (!Files.exists(existing)) {
      existing = requireNonNull(existing.getParent());
    }
    try {
      if (!existing.toRealPath().startsWith(directory.toRealPath())) {
        throw Fault.badInput(
            name + ": a link leads outside the working directory; --return writes only inside it");
      }
    } catch (IOException e) {
      throw Fault.unavailable(existing.toString(), e);
    }
    return file;
  }

  private static void write(Path file, byte[] content) {
    try {
      // A core that shares the directory has written the file already.
      if (Files.isRegularFile(file)
          && Files.size(file) == content.length
          && Arrays.equals(Files.readAllBytes(file), content)) {
        return;
      }
      Files.createDirectories(file.getParent());
      AtomicFile.replace(
          file, partial -> Files.write(partial, content, StandardOpenOption.CREATE_NEW));
    } catch (IOException e) {
      throw Fault.unavailable(file.toString(), e);
    }
  }
}
