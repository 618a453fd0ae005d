package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The jar that was built for one Hadoop, with the daemons and the client of the next. */
@org.junit.jupiter.api.Tag("slow")
class NewerHadoopIT extends OnCluster {
  private static final String VERSION = "3.5.0";
  private static final Path LIB = Product.CHECKOUT.resolve("cluster/target/lib-" + VERSION);

  @BeforeAll
  static void startCluster() throws Exception {
    new Command(
            List.of(
                "mvn",
                "-B",
                "package",
                "-pl",
                "cluster",
                "-DskipChecks",
                "-Dhadoop.version=" + VERSION,
                "-Dcluster.lib=" + LIB),
            Product.CHECKOUT,
            Map.of(),
            clusterFolder.resolve("fetch"))
        .expect(0);
    cluster =
        new LocalCluster(clusterFolder, Map.of("MRSHARE_CLUSTER_LIB", LIB.toString()), Map.of());
  }

  @Test
  void aServiceMergesAndSplits() throws Exception {
    service.hadoop = LIB + "/*";
    assertThat(service.command("--version").expect(0).out()).contains("on Hadoop " + VERSION);
    service.start(3, "-Dmrshare.uber.bytes=0", "-Dmrshare.skew=force");
    service.submit(batch.job("words", "Reduces.combines", text));
    service.submit(batch.job("sorted", "Reduces.secondarySort", text));
    service.submit(batch.job("outputs", "Reduces.multipleOutputs", text));

    service.assertAsStock("words", "sorted", "outputs");
    assertThat(service.groups()).containsExactly(List.of("outputs", "sorted", "words"));
    assertThat(service.status().all("mitigations")).isNotEmpty();
    assertNoStaging();
  }
}
