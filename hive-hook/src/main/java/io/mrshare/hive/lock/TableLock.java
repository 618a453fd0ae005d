package io.mrshare.hive.lock;

import java.util.Collection;
import java.util.Locale;

/** A lock on a table or, where {@code table} is empty, on a database with all its tables. */
public record TableLock(String database, String table, LockMode mode) {
  public TableLock {
    database = database.toLowerCase(Locale.ROOT);
    table = table.toLowerCase(Locale.ROOT);
  }

  TableLock as(LockMode other) {
    return new TableLock(database, table, other);
  }

  boolean overlaps(TableLock other) {
    return database.equals(other.database)
        && (table.isEmpty() || other.table.isEmpty() || table.equals(other.table));
  }

  boolean conflictsWithAny(Collection<TableLock> others) {
    return others.stream().anyMatch(other -> overlaps(other) && mode.conflictsWith(other.mode));
  }

  String name() {
    return table.isEmpty() ? "the database " + database : database + "." + table;
  }
}
