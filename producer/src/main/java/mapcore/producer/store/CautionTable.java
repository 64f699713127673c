package mapcore.producer.store;

import java.util.List;
import mapcore.common.Caution;

/** A run's cautions, oldest first. */
public final class CautionTable {
  /** The first format that has them. */
  private static final int SINCE_FORMAT = 2;

  private final Database database;

  CautionTable(Database database) {
    this.database = database;
  }

  public List<Caution> all() {
    return database.format() < SINCE_FORMAT
        ? List.of()
        : database.list(
            "SELECT caution, of_input FROM cautions ORDER BY rowid",
            row -> new Caution(row.getString(1), row.getBoolean(2)));
  }

  public void add(Caution caution) {
    database.update(
        "INSERT OR IGNORE INTO cautions VALUES (?, ?)", caution.text(), caution.ofInput());
  }

  /** Forgets those about the function, for a run that has no result of it to keep. */
  public void keepOnlyInput() {
    database.update("DELETE FROM cautions WHERE NOT of_input");
  }
}
