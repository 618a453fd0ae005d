package io.mrshare.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.trino.tpch.TpchEntity;
import io.trino.tpch.TpchTable;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * Writes TPC-H's tables as text, one folder each. A table that is there already is left as it is.
 */
public final class TpchData {
  private TpchData() {}

  public static void main(String[] args) throws IOException {
    double scale =
        args.length == 2 ? org.apache.commons.lang3.math.NumberUtils.toDouble(args[0]) : 0;
    if (!(scale > 0)) {
      System.err.println("usage: TpchData SCALE FOLDER, where scale 1 is about 1 GB");
      System.exit(2);
    }
    Path root = new Path(args[1]);
    FileSystem fs = root.getFileSystem(new Configuration());
    for (TpchTable<?> table : TpchTable.getTables()) {
      Path folder = new Path(root, table.getTableName());
      if (!fs.exists(folder)) {
        Path draft = new Path(root, "." + table.getTableName());
        try (Writer out =
            new BufferedWriter(
                new OutputStreamWriter(fs.create(new Path(draft, "rows")), UTF_8), 1 << 16)) {
          for (TpchEntity row : table.createGenerator(scale, 1, 1)) {
            out.write(row.toLine());
            out.write('\n');
          }
        }
        if (!fs.rename(draft, folder)) {
          throw new IOException("cannot create " + folder);
        }
      }
    }
  }
}
