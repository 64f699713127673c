package mapcore.producer.compat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * All that a run's file holds at one moment, read without MapCore: each table and view, by name.
 */
record RunFile(int format, Map<String, List<Map<String, Object>>> tables) {
  /** Reads a copy, since SQLite would move a dead master's log into the file itself. */
  static RunFile read(Path file, Path scratch) throws IOException, SQLException {
    Path copy = Files.copy(file, Files.createTempDirectory(scratch, "copy").resolve("run.db"));
    if (Files.exists(logOf(file))) {
      Files.copy(logOf(file), logOf(copy));
    }
    try (Connection database = DriverManager.getConnection("jdbc:sqlite:" + copy)) {
      Map<String, List<Map<String, Object>>> tables = new TreeMap<>();
      for (Map<String, Object> table :
          rows(database, "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")) {
        tables.put(
            (String) table.get("name"), rows(database, "SELECT * FROM " + table.get("name")));
      }
      return new RunFile(
          (int) rows(database, "PRAGMA user_version").get(0).get("user_version"), tables);
    }
  }

  static Path logOf(Path file) {
    return Path.of(file + "-wal");
  }

  private static List<Map<String, Object>> rows(Connection database, String query)
      throws SQLException {
    List<Map<String, Object>> rows = new ArrayList<>();
    try (Statement statement = database.createStatement();
        ResultSet found = statement.executeQuery(query)) {
      while (found.next()) {
        Map<String, Object> row = new TreeMap<>();
        for (int column = 1; column <= found.getMetaData().getColumnCount(); column++) {
          Object cell = found.getObject(column);
          row.put(
              found.getMetaData().getColumnName(column),
              cell instanceof byte[] bytes ? HexFormat.of().formatHex(bytes) : cell);
        }
        rows.add(row);
      }
    }
    return rows;
  }
}
