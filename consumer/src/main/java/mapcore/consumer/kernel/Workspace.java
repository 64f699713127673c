package mapcore.consumer.kernel;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import mapcore.common.Fault;
import mapcore.common.files.Directories;
import mapcore.common.files.FileCache;
import mapcore.common.files.RelativePath;
import mapcore.common.function.Definition;
import mapcore.common.function.ShippedFile;
import mapcore.common.value.ContentHash;
import org.jspecify.annotations.Nullable;

/**
 * A call's files on this host, and the directory that its kernels work in. The files are deleted
 * when the call and the last of its kernels have released them. Thread-safe.
 */
public final class Workspace {
  private final Definition definition;
  private final Path root;
  private final Path directory;
  private final AtomicInteger users = new AtomicInteger(1);
  private final Consumer<String> warnings;
  private final Set<String> warned = ConcurrentHashMap.newKeySet();

  /** Gets the content of a shipped file by its hash; null if the call is over. */
  public interface Source {
    byte @Nullable [] fetch(String hash);
  }

  Workspace(
      Definition definition, Path scratch, boolean local, Source source, Consumer<String> warnings)
      throws IOException {
    this.definition = definition;
    this.warnings = warnings;
    root = Files.createTempDirectory(scratch, "call");
    Definition.Workplace workplace = definition.workplace();
    Path wanted = Path.of(workplace.directory());
    boolean usable = Files.isDirectory(wanted) && Files.isExecutable(wanted);
    try {
      unpack(definition.code(), code(), source);
      if (workplace.required() && !usable) {
        throw Fault.unavailable(
            "--workdir " + wanted + ": no such directory; create it there, or name another");
      }
      if (!workplace.files().isEmpty() && !(local && usable && holds(wanted, workplace.files()))) {
        directory = root.resolve("work");
        unpack(workplace.files(), directory, source);
      } else if (usable) {
        directory = wanted;
      } else {
        directory = Files.isDirectory(Directories.home()) ? Directories.home() : root;
        warnings.accept(
            "has no directory "
                + wanted
                + "; its cores work in "
                + directory
                + " (--file ships files, --workdir picks a directory)");
      }
    } catch (IOException | RuntimeException e) {
      Directories.deleteTree(root);
      throw e;
    }
  }

  /** Whether a kernel would find the same in this directory as in a private folder. */
  private static boolean holds(Path directory, List<ShippedFile> files) throws IOException {
    for (ShippedFile file : files) {
      Path own = RelativePath.resolve(directory, file.name());
      if (!Files.isRegularFile(own)
          || Files.size(own) != file.size()
          || !ContentHash.of(Files.readAllBytes(own)).equals(file.hash())) {
        return false;
      }
    }
    return true;
  }

  private void unpack(List<ShippedFile> files, Path into, Source source) throws IOException {
    FileCache cache = new FileCache();
    createBelowRoot(into);
    for (ShippedFile file : files) {
      Path target = RelativePath.resolve(into, file.name());
      createBelowRoot(requireNonNull(target.getParent()));
      Optional<Path> cached = cache.find(file.hash(), file.size());
      if (cached.isPresent()) {
        Files.copy(cached.get(), target, StandardCopyOption.REPLACE_EXISTING);
      } else {
        byte[] content = source.fetch(file.hash());
        if (content == null || !ContentHash.of(content).equals(file.hash())) {
          throw Fault.unavailable(file.name() + ": did not arrive as it left the master");
        }
        Files.write(target, content);
        cache.put(file.hash(), content);
      }
      if (file.executable()) {
        Files.setPosixFilePermissions(target, PosixFilePermissions.fromString("rwx------"));
      }
    }
  }

  /** Fails once the root is gone: the watchdog may have deleted it, and will not come again. */
  private void createBelowRoot(Path folder) throws IOException {
    if (!folder.equals(root) && !Files.isDirectory(folder)) {
      createBelowRoot(requireNonNull(folder.getParent()));
      Files.createDirectory(folder);
    }
  }

  Definition definition() {
    return definition;
  }

  /** Tells the user, once for all the call's kernels on this host. */
  void warn(String text) {
    if (warned.add(text)) {
      warnings.accept(text);
    }
  }

  /** Where the function's own files are. */
  Path code() {
    return root.resolve("code");
  }

  /** A copy of one of the drivers that the consumer's jar carries. */
  synchronized Path driver(String name) throws IOException {
    Path file = root.resolve("drivers").resolve(name);
    if (!Files.exists(file)) {
      createBelowRoot(requireNonNull(file.getParent()));
      try (InputStream in = Workspace.class.getResourceAsStream(name)) {
        Files.copy(requireNonNull(in, name), file);
      }
    }
    return file;
  }

  /** The kernels' working directory. */
  public Path directory() {
    return directory;
  }

  /** Whether the working directory is the call's own, and vanishes with it. */
  public boolean isPrivate() {
    return directory.startsWith(root);
  }

  void retain() {
    users.incrementAndGet();
  }

  /** Retains the files unless they are gone, and says whether it did. */
  boolean retainIfInUse() {
    return users.updateAndGet(count -> count == 0 ? 0 : count + 1) > 0;
  }

  public void release() {
    if (users.decrementAndGet() == 0) {
      Directories.deleteTree(root);
    }
  }
}
