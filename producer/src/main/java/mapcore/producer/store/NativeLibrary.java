package mapcore.producer.store;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import mapcore.common.files.AtomicFile;
import mapcore.common.files.Directories;
import org.sqlite.SQLiteJDBCLoader;
import org.sqlite.util.LibraryLoaderUtil;

/**
 * Keeps SQLite's native library in the cache. The driver would unpack it at every start, which
 * takes half a second and leaves a file behind when the process is killed.
 */
final class NativeLibrary {
  private static final String PATH = "org.sqlite.lib.path";
  private static final String NAME = "org.sqlite.lib.name";
  private static boolean loaded;

  private NativeLibrary() {}

  static synchronized void load() {
    if (loaded || System.getProperty(PATH) != null) {
      return;
    }
    loaded = true;
    String name = System.mapLibraryName("sqlitejdbc");
    Path directory =
        Directories.cache()
            .resolve(
                String.join(
                    "-",
                    "sqlite",
                    SQLiteJDBCLoader.getVersion(),
                    System.getProperty("os.name"),
                    System.getProperty("os.arch")));
    try {
      if (!Files.exists(directory.resolve(name))) {
        unpack(name, directory);
      }
      System.setProperty(PATH, directory.toString());
      System.setProperty(NAME, name);
      SQLiteJDBCLoader.initialize();
    } catch (Exception e) {
      // Without a cache the driver unpacks the library itself, and says why if it cannot.
    }
  }

  private static void unpack(String name, Path directory) throws IOException {
    String resource = LibraryLoaderUtil.getNativeLibResourcePath() + "/" + name;
    try (InputStream in = SQLiteJDBCLoader.class.getResourceAsStream(resource)) {
      if (in == null) {
        throw new NoSuchFileException(resource);
      }
      AtomicFile.writePrivate(
          Directories.createPrivate(directory).resolve(name), in.readAllBytes());
    }
  }
}
