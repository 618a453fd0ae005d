package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

/** Jobs on file systems that the coordinator cannot open, against stock. */
class OwnFileSystemIT extends Differential {
  @Test
  void theyRunAsTheyAreAndNothingOfTheirsIsDeleted() throws Exception {
    String store = "io/mrshare/jobs/TokenStore.class";
    batch.site(
        Product.zip(folder.resolve("store.jar"), Map.of(store, Product.jobClasses().get(store)))
            .toString());
    batch.job("writes", "Stores.writesToItsOwn", text);
    batch.job("reads", "Stores.readsFromItsOwn", text);
    batch.job("token", "Stores.writesWithAToken", text);
    batch.job("fails", "Stores.failsOnItsOwn", text);

    RunReport report = batch.run(1);

    batch.assertAsStock(report, "writes", "reads", "token");
    report.assertAlone("writes", "cannot look at its output");
    report.assertAlone("reads", "its input is on a file system of its own (shipped)");
    report.assertAlone("token", "no token for the vault");
    assertThat(report.member("fails#1").get("diagnostics").asText()).contains("Type mismatch");
    assertThat(report.member("fails#1").get("newOutput").isNull()).isTrue();
    assertThat(batch.merged.resolve("out/fails")).isDirectory();
  }
}
