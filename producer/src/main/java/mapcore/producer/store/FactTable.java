package mapcore.producer.store;

import java.util.Optional;
import mapcore.common.value.Json;
import mapcore.common.world.Finding;
import mapcore.common.world.Toolchain;
import org.jspecify.annotations.Nullable;

/** What a run remembers of the world that its results came from. Only for its master. */
public final class FactTable {
  /** A fact's value, and the host that gave it. */
  public record Known(String value, String source) {}

  private final Database database;
  private volatile @Nullable Toolchain written;

  FactTable(Database database) {
    this.database = database;
  }

  public Optional<Known> find(Finding.Kind kind, String subject) {
    return database
        .list(
            "SELECT value, source FROM facts WHERE kind = ? AND subject = ?",
            row -> new Known(row.getString(1), row.getString(2)),
            kind.name(),
            subject)
        .stream()
        .findFirst();
  }

  public void put(Finding.Kind kind, String subject, Known known) {
    database.update(
        "INSERT OR REPLACE INTO facts VALUES (?, ?, ?, ?)",
        kind.name(),
        subject,
        known.value(),
        known.source());
  }

  /** Forgets all, for a run that has no result to keep. */
  public void clear() {
    database.update("DELETE FROM facts");
  }

  /** Empty for a run of format 1. Any process may ask. */
  public Optional<Toolchain> paths() {
    return written != null || database.format() == 1
        ? Optional.ofNullable(written)
        : database
            .list(
                "SELECT paths FROM run WHERE paths IS NOT NULL",
                row -> Json.read(row.getBytes(1), Toolchain.class))
            .stream()
            .findFirst();
  }

  public void setPaths(Toolchain paths) {
    database.update("UPDATE run SET paths = CAST(? AS TEXT)", Json.write(paths));
    written = paths;
  }
}
