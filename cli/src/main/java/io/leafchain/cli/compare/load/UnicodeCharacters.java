package io.leafchain.cli.compare.load;

import io.leafchain.cli.csv.Column;
import io.leafchain.cli.csv.TableData;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.IntStream;

/** The characters that this JDK's version of Unicode assigns. */
public final class UnicodeCharacters implements TableData {
  /** Unicode's general categories, in the order of {@link Character#getType(int)}. */
  private static final List<String> CATEGORIES =
      List.of(
          "Cn Lu Ll Lt Lm Lo Mn Me Mc Nd Nl No Zs Zl Zp Cc Cf - Co Cs Pd Ps Pe Pc Po Sm Sc Sk So Pi Pf"
              .split(" ", -1));

  private final int[] codePoints =
      IntStream.rangeClosed(0, Character.MAX_CODE_POINT)
          .filter(UnicodeCharacters::isAssignedCharacter)
          .toArray();

  @Override
  public String getSourceName() {
    return "Unicode";
  }

  @Override
  public List<Column> columns() {
    return List.of(
        new Column("code_point", Column.Type.BIGINT),
        new Column("name", Column.Type.VARCHAR),
        new Column("block", Column.Type.VARCHAR),
        new Column("script", Column.Type.VARCHAR),
        new Column("category", Column.Type.VARCHAR));
  }

  @Override
  public long rowCount() {
    return codePoints.length;
  }

  @Override
  public void forEachRow(Sink sink) throws SQLException {
    for (int codePoint : codePoints) {
      sink.accept(
          codePoint,
          new Object[] {
            (long) codePoint,
            Character.getName(codePoint),
            String.valueOf(Character.UnicodeBlock.of(codePoint)),
            Character.UnicodeScript.of(codePoint).name(),
            CATEGORIES.get(Character.getType(codePoint))
          });
    }
  }

  private static boolean isAssignedCharacter(int codePoint) {
    int type = Character.getType(codePoint);
    return type != Character.UNASSIGNED
        && type != Character.PRIVATE_USE
        && type != Character.SURROGATE;
  }
}
