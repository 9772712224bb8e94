package io.leafchain.h2.workaround;

import org.h2.command.ddl.CreateTableData;
import org.h2.engine.Database;
import org.h2.engine.DbObject;
import org.h2.engine.SessionLocal;
import org.h2.mvstore.db.MVTable;
import org.h2.result.Row;

/**
 * H2's catalog table, which also invalidates all prepared statements when a right or a user
 * changes.
 *
 * <p>H2 checks the SELECT right only while it parses. No supported version (2.3.232 to 2.6.260)
 * parses again after a REVOKE that leaves another right on the same object, or after ALTER USER ...
 * ADMIN FALSE.
 */
public class RightsTrackingCatalog extends MVTable {
  private static final int TYPE_COLUMN = 2;

  public RightsTrackingCatalog(CreateTableData data) {
    super(data, data.session.getDatabase().getStore());
  }

  /** False if the engine is only named in the ENGINE clause of some tables. */
  public static boolean isCatalogOf(Database database) {
    return "io.leafchain.h2.LeafchainEngine".equals(database.getSettings().defaultTableEngine);
  }

  @Override
  public final void updateRow(SessionLocal session, Row oldRow, Row newRow) {
    super.updateRow(session, oldRow, newRow);
    int type = newRow.getValue(TYPE_COLUMN).getInt();
    if (type == DbObject.RIGHT || type == DbObject.USER) {
      database.getNextModificationMetaId();
    }
  }
}
