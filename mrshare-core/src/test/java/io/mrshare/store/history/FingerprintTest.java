package io.mrshare.store.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.protocol.job.Resource;
import io.mrshare.protocol.job.Submission;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.security.Credentials;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FingerprintTest {
  @ParameterizedTest
  @CsvSource({
    "/logs/2026-12-18, /logs/2027-01-02, true",
    "/logs/2026/12/18/part, /logs/2027/1/2/part, true",
    "/logs/dt=20261218/hour=03, /logs/dt=20270102/hour=23, true",
    "/t/year=2026/month=12/day=8, /t/year=2027/month=1/day=28, true",
    "/logs/web-18.12.2026.gz, /logs/web-02.01.2027.gz, true",
    "/tmp/grep-temp-1837465, /tmp/grep-temp-99182736, true",
    "/tmp/temp-427804817/tmp1706412345, /tmp/temp81234/tmp-300976, true",
    "'/logs/2026-12-17,/logs/2026-12-18', /logs/2026-12-19, true",
    "/logs/web/2026-12-18, /logs/mail/2026-12-18, false",
    "/shard-1/2026-12-18, /shard-2/2026-12-18, false",
    "table:users, /users, false"
  })
  void anInputIsKnownWithoutItsDates(String one, String other, boolean same) throws IOException {
    assertThat(
            of("jar", FileInputFormat.INPUT_DIR, one)
                .equals(of("jar", FileInputFormat.INPUT_DIR, other)))
        .isEqualTo(same);
  }

  @ParameterizedTest
  @CsvSource({
    "report.day, 2026-12-18, 2026-12-19, true",
    "mapreduce.job.name, a, b, true",
    "mapreduce.map.memory.mb, 1024, 2048, true",
    "mapreduce.output.fileoutputformat.outputdir, /a, /b, true",
    "mapreduce.job.map.class, A, B, false",
    "mapreduce.job.reduces, 1, 2, false",
    "grep.pattern, error, warning, false"
  })
  void onlySettingsThatChangeTheWorkCount(String key, String one, String other, boolean same)
      throws IOException {
    assertThat(of("jar", key, one).equals(of("jar", key, other))).isEqualTo(same);
  }

  @ParameterizedTest
  @CsvSource({
    "pig.alias.location, pig.mapPlan, true",
    "pig.alias.location, mapreduce.workflow.node.name, true",
    "pig.alias.location, pig.script, false",
    "pig.alias.location, pig.job.feature, false",
    "pig.alias.location, pig.input.dirs, false",
    "pig.alias.location, pig.alias.location, false",
    "pig.version, pig.mapPlan, false",
    "oozie.job.id, oozie.job.id, true",
    "oozie.job.id, oozie.action.id, true",
    "oozie.job.id, grep.pattern, false",
    "oozie.url, oozie.other, false"
  })
  void whatALauncherWritesAnewDoesNotCount(String mark, String key, boolean same)
      throws IOException {
    assertThat(of("jar", mark, "set", key, "one").equals(of("jar", mark, "set", key, "other")))
        .isEqualTo(same);
  }

  @Test
  void aJobKeepsTheNameThatItHasInAReleasedHistory() throws IOException {
    assertThat(of("jar", "key", "value")).isEqualTo("d05bb82c07856da60a73b091a9b50fc5");
  }

  @Test
  void aChangedJarStartsAfresh() throws IOException {
    assertThat(of("jar", "key", "value")).isNotEqualTo(of("rebuilt", "key", "value"));
  }

  private static String of(String jarDigest, String... keysAndValues) throws IOException {
    JobConf conf = new JobConf(false);
    for (int i = 0; i < keysAndValues.length; i += 2) {
      conf.set(keysAndValues[i], keysAndValues[i + 1]);
    }
    Path jar = new Path("/staging/" + UUID.randomUUID());
    return Fingerprint.of(
        new Submission(
            "job#1",
            new JobID(),
            jar,
            conf,
            new Credentials(),
            List.of(),
            Optional.of(new Resource(Resource.Kind.LIBRARY, jar, "job.jar", jarDigest)),
            List.of(),
            Optional.empty(),
            Optional.empty()));
  }
}
