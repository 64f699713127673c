package mapcore.common.world;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import mapcore.common.files.Directories;

/**
 * A question about files, which a host and the master each answer from their own.
 *
 * @param name relative to the working directory, absolute, or below "~"
 * @param pattern whether the name is a glob, in which a backslash escapes
 */
public record Look(String name, boolean pattern, Depth depth) {
  /** A look ends after this many files, so that naming a huge folder costs little. */
  public static final int MOST_FILES = 1000;

  /** And after listing this many folders. */
  private static final int MOST_FOLDERS = 1000;

  /** What is read of each file where a look may find many. */
  private static final int SAMPLE_BYTES = 256 << 10;

  /** How much of what the name finds may decide a result. */
  public enum Depth {
    /** That it exists. */
    NAME,
    /** Also a file's content. */
    CONTENT,
    /** Also all that a folder holds. */
    TREE
  }

  public Look {
    requireNonNull(name);
    requireNonNull(depth);
  }

  /** Text that a pattern matches as it stands. */
  public static String escape(String text) {
    return text.replaceAll("[\\\\*?\\[\\]{},]", "\\\\$0");
  }

  /** The file that a name means to a process that works in {@code directory}. */
  public static Path resolve(Path directory, String name) {
    return name.startsWith("~/")
        ? Path.of(Directories.home() + name.substring(1))
        : directory.resolve(name);
  }

  /** How much of a file that was found under this name its checksum covers. */
  public int bytesOf(String found) {
    return depth == Depth.NAME ? 0 : found.equals(name) ? FileMark.WHOLE_BYTES : SAMPLE_BYTES;
  }

  /**
   * The marks of what it finds, by name, without checksums. A name that is no path finds nothing.
   */
  public SortedMap<String, FileMark> find(Path directory) {
    Search search = new Search(directory);
    try {
      if (pattern) {
        search.match(
            name.startsWith("/") ? "/" : "", List.of(name.replaceFirst("^/+", "").split("/+")));
      } else {
        search.add(name);
      }
    } catch (IllegalArgumentException noPathOrPattern) {
      search.found.clear();
    }
    return search.found;
  }

  private final class Search {
    final SortedMap<String, FileMark> found = new TreeMap<>();
    final Path directory;
    int folders;

    Search(Path directory) {
      this.directory = directory;
    }

    void add(String file) {
      FileMark mark = found.size() < MOST_FILES ? FileMark.of(resolve(directory, file), 0) : null;
      if (mark != null) {
        found.put(file, mark);
        if (depth == Depth.TREE && !mark.hasContent()) {
          entries(file, false).forEach(entry -> add(join(file, entry)));
        }
      }
    }

    void match(String folder, List<String> parts) {
      if (parts.isEmpty()) {
        add(folder);
        return;
      }
      String part = parts.get(0);
      List<String> rest = parts.subList(1, parts.size());
      if (!part.replaceAll("\\\\.", "").matches("(?s).*[*?\\[{].*")) {
        match(join(folder, part.replaceAll("\\\\(.)", "$1")), rest);
      } else if (part.equals("**")) {
        match(folder, rest.isEmpty() ? List.of("*") : rest);
        entries(folder, false).stream()
            .map(entry -> join(folder, entry))
            .filter(entry -> Files.isDirectory(resolve(directory, entry)))
            .forEach(entry -> match(entry, parts));
      } else {
        PathMatcher matcher = FileSystems.getDefault().getPathMatcher("glob:" + part);
        entries(folder, part.startsWith(".")).stream()
            .filter(entry -> matcher.matches(Path.of(entry)))
            .forEach(entry -> match(join(folder, entry), rest));
      }
    }

    /** In order, so that both sides stop at the same place. Python's caches differ everywhere. */
    List<String> entries(String folder, boolean hidden) {
      if (++folders > MOST_FOLDERS || found.size() >= MOST_FILES) {
        return List.of();
      }
      String[] names =
          requireNonNullElse(resolve(directory, join(folder, ".")).toFile().list(), new String[0]);
      return Arrays.stream(names)
          .filter(entry -> (hidden || !entry.startsWith(".")) && !entry.equals("__pycache__"))
          .sorted()
          .toList();
    }

    String join(String folder, String entry) {
      return folder.isEmpty() || folder.endsWith("/") ? folder + entry : folder + "/" + entry;
    }
  }
}
