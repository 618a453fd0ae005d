package io.mrshare.benchmarks;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.fs.FileStatus;

/** What {@code mrshare assess} makes of the JobHistory files that a stock run has left. */
final class StockHistory {
  private static final String SERVERS = "/tmp/hadoop-yarn/staging/history";

  private StockHistory() {}

  /** Copies those written {@code since} then into the run's folder, and prints the assessment. */
  static void assess(Site site, long since, Path folder) throws IOException, InterruptedException {
    Path copy = Files.createDirectories(folder.resolve("history"));
    for (var files = site.fs().listFiles(new org.apache.hadoop.fs.Path(SERVERS), true);
        files.hasNext(); ) {
      FileStatus file = files.next();
      if (file.getModificationTime() >= since) {
        try (InputStream in = site.fs().open(file.getPath())) {
          Files.copy(
              in, copy.resolve(file.getPath().getName()), StandardCopyOption.REPLACE_EXISTING);
        }
      }
    }
    Path result = folder.resolve("assessment.txt");
    Checkout.run(
        Checkout.yarnJar(
            folder.resolve("conf").toString(),
            Checkout.PRODUCT,
            List.of("assess", copy.toString(), "-Dmapreduce.framework.name=local")),
        result,
        Map.of());
    System.out.println(Files.readString(result));
  }
}
