package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Seeded random batches against stock. */
class RandomBatchIT extends Differential {
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void randomBatchesEqualStock(long seed) throws Exception {
    String files = Inputs.folder(folder.resolve("files"), 600, 0, 300, 1);
    batch.setting("mrshare.reduce.task.bytes", 20_000 * seed * seed);
    batch.setting("mrshare.task.threads", seed);
    batch.setting("mrshare.share.output", seed == 1 ? "auto" : "force");
    batch.setting("mrshare.skew", seed == 3 || TestBatch.FORCED ? "force" : "auto");
    batch.add(
        "random",
        Product.JOBS,
        "io.mrshare.jobs.RandomJobs",
        String.valueOf(seed),
        "16",
        "OUT",
        files + "/file-0",
        files + "/file-1",
        files + "/file-2",
        files + "/file-3");

    RunReport report = batch.compare();

    assertThat(report.all("groups"))
        .allMatch(group -> group.get("state").asText().equals("SUCCEEDED"))
        .noneMatch(group -> group.get("reason").asText().contains("evicted"))
        .anyMatch(group -> group.get("members").size() >= 10);
    assertThat(report.all("groups"))
        .anyMatch(
            group -> seed == 1 || !RunReport.sharers(group.get("sharing"), "map output").isEmpty());
  }

  @Test
  @Tag("full")
  void aHundredMembersRunAsOneGroup() throws Exception {
    batch.add(
        "hundred", Product.JOBS, "io.mrshare.jobs.RandomJobs", "4", "100", "OUT", text + "/file-1");

    assertThat(batch.compare().all("groups"))
        .singleElement()
        .satisfies(group -> assertThat(group.get("members")).hasSize(100));
  }
}
