package io.leafchain.cli.compare.load;

import io.leafchain.cli.syntax.Token;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.db.ValueDataType;
import org.h2.mvstore.tx.Transaction;
import org.h2.mvstore.tx.TransactionMap;
import org.h2.mvstore.tx.TransactionStore;
import org.h2.mvstore.type.MetaType;
import org.h2.result.Row;
import org.h2.value.ValueVarchar;
import org.jspecify.annotations.Nullable;

/**
 * Removes the links from a database or a script to other databases. H2 connects to each of them
 * when it opens a file, although the user specified none of them.
 */
final class LinkedTableRemover {
  /** The map of H2's metadata table, whose column {@code SQL_COLUMN} holds the DDL. */
  private static final String METADATA_MAP_NAME = "table.0";

  private static final int SQL_COLUMN = 3;

  private LinkedTableRemover() {}

  /** Returns {@code sql} unchanged or, if it creates a linked table, with a placeholder URL. */
  static String removeLinks(String sql, Consumer<String> notes) {
    if (!sql.regionMatches(true, Token.findFirstTokenOffset(sql), "CREATE", 0, 6)) {
      return sql;
    }
    List<Token> tokens = Token.tokenizeWithoutComments(sql);
    for (int i = 1; i + 2 < tokens.size() && !tokens.get(i).is("("); i++) {
      if (tokens.get(i).is("LINKED") && tokens.get(i + 1).is("TABLE")) {
        int end = i + 2;
        while (end + 1 < tokens.size() && !tokens.get(end + 1).is("(", "COMMENT")) {
          end++;
        }
        notes.accept("the linked table " + tokens.get(end).getName() + " is not connected");
        return "CREATE FORCE LINKED TABLE "
            + sql.substring(tokens.get(i + 2).start(), tokens.get(end).getEnd())
            + "(NULL, 'jdbc:not-connected:', '', '', 'NONE')";
      }
    }
    return sql;
  }

  /** Rewrites the definitions in a private copy of a database, before H2 opens it. */
  static void removeLinks(
      Path databaseCopy, char @Nullable [] filePassword, Consumer<String> notes) {
    MVStore.Builder builder =
        new MVStore.Builder().fileName(databaseCopy.toString()).autoCommitDisabled();
    if (filePassword != null) {
      builder.encryptionKey(filePassword);
    }
    MVStore store = builder.open();
    boolean changed = false;
    try {
      TransactionStore transactions =
          new TransactionStore(store, new MetaType<>(null, null), new ValueDataType(), 0);
      transactions.init();
      transactions.endLeftoverTransactions();
      Transaction transaction = transactions.begin();
      TransactionMap<Long, Row> definitions = transaction.openMap(METADATA_MAP_NAME);
      for (Map.Entry<Long, Row> entry : List.copyOf(definitions.entrySet())) {
        Row row = entry.getValue();
        String sql = row.getValue(SQL_COLUMN).getString();
        String rewrittenSql = removeLinks(sql, notes);
        if (!rewrittenSql.equals(sql)) {
          row.setValue(SQL_COLUMN, ValueVarchar.get(rewrittenSql));
          definitions.put(entry.getKey(), row);
          changed = true;
        }
      }
      transaction.commit();
      if (changed) {
        store.commit();
      }
    } finally {
      store.closeImmediately();
    }
  }
}
