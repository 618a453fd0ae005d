package io.mrshare.protocol.job;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.security.Credentials;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CommittedFilesTest {
  private static final List<String> OWN =
      List.of("part-r-00000.gz", "part-00001", "side-m-00002", "eu/2026/sales", "us/sales");

  @TempDir Path folder;

  @Test
  void onlyWhatTasksHaveCommittedIsDeleted() throws IOException {
    List<String> others = List.of("NOTES", "eu/rates", "nested/part-r-00000");
    create("out", others);

    assertThat(commitAndDelete()).isFalse();
    try (Stream<Path> left = Files.walk(folder.resolve("out"))) {
      assertThat(left.map(path -> folder.resolve("out").relativize(path).toString()))
          .containsExactlyInAnyOrder(
              "", "NOTES", "eu", "eu/rates", "nested", "nested/part-r-00000");
    }
  }

  @Test
  void aFolderWithNothingElseGoesToo() throws IOException {
    assertThat(commitAndDelete()).isTrue();
    assertThat(folder.resolve("out")).doesNotExist();
  }

  private boolean commitAndDelete() throws IOException {
    JobConf conf = new JobConf();
    conf.set(MRJobConfig.MAPREDUCE_JOB_DIR, path("staging").toString());
    Files.createDirectory(folder.resolve("staging"));
    create("work", OWN);
    CommittedFiles.record(path("work"), conf);
    create("out", OWN);
    Submission job =
        new Submission(
            "job#1",
            new JobID("test", 1),
            path("staging"),
            conf,
            new Credentials(),
            List.of(),
            Optional.empty(),
            List.of(),
            Optional.empty(),
            Optional.empty());
    return CommittedFiles.delete(job, FileSystem.getLocal(conf), path("out"));
  }

  private void create(String parent, List<String> names) throws IOException {
    for (String name : names) {
      Path file = folder.resolve(parent).resolve(name);
      Files.createDirectories(file.getParent());
      Files.writeString(file, name);
    }
  }

  private org.apache.hadoop.fs.Path path(String name) {
    return new org.apache.hadoop.fs.Path(folder.resolve(name).toString());
  }
}
