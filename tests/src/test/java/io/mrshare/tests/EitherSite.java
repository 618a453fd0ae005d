package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.fs.FileUtil;
import org.junit.jupiter.api.AfterEach;

/** A test that runs embedded, or on a cluster of its own. */
abstract class EitherSite extends Differential {
  Optional<LocalCluster> cluster = Optional.empty();

  @AfterEach
  void stopCluster() throws Exception {
    if (cluster.isPresent()) {
      cluster.get().close();
    }
  }

  void useCluster(Path input) throws IOException, InterruptedException {
    cluster = Optional.of(new LocalCluster(folder.resolve("cluster")));
    batch.site(cluster.get().conf.toString());
    org.apache.hadoop.fs.Path same = OnCluster.hdfs(input.toString());
    cluster.get().hdfs().copyFromLocalFile(same, same);
  }

  /** Runs the jobs on stock, and returns those runs. */
  Map<String, Command> assertSameOutput() throws IOException, InterruptedException {
    fetchOutput(batch.merged);
    Map<String, Command> runs = batch.runStock(batch.names());
    fetchOutput(batch.stock);
    for (String name : batch.names()) {
      assertThat(Outputs.files(batch.merged.resolve("out/" + name)))
          .as(name)
          .hasSizeGreaterThan(2)
          .isEqualTo(Outputs.files(batch.stock.resolve("out/" + name)));
    }
    return runs;
  }

  private void fetchOutput(Path into) throws IOException {
    if (cluster.isPresent()) {
      Path out = into.resolve("out");
      FileUtil.fullyDelete(out.toFile());
      cluster
          .get()
          .hdfs()
          .copyToLocalFile(true, OnCluster.hdfs("out"), OnCluster.hdfs(out.toString()), true);
    }
  }
}
