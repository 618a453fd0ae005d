package io.mrshare.hive.client;

import java.io.IOException;
import java.net.URI;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.ql.exec.Utilities;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;

/**
 * Takes out of a stage's configuration what would set it apart from every other, without changing
 * what it computes.
 */
final class JobSettings {
  private JobSettings() {}

  static void prepare(JobConf job, boolean embedded) throws IOException {
    // Tasks read the plans from the scratch folder, never through these links.
    keep(
        job,
        MRJobConfig.CACHE_FILES,
        uri ->
            !Set.of(Utilities.MAP_PLAN_NAME, Utilities.REDUCE_PLAN_NAME)
                .contains(String.valueOf(uri.getFragment())),
        URI::toString);
    // A map join finds its archive by the end of its name, and embedded reads the session's own
    // copy.
    keep(
        job,
        MRJobConfig.CACHE_ARCHIVES,
        uri -> !embedded || !isHashTable(uri),
        uri ->
            isHashTable(uri)
                ? uri + "#" + UUID.randomUUID() + "-" + new Path(uri).getName()
                : uri.toString());
    // Nothing reads this, and only some sessions have it.
    job.unset("fs.scheme.class");
    // Whoever killed the applications with one query's tag would kill its whole group.
    String query = HiveConf.getVar(job, HiveConf.ConfVars.HIVE_QUERY_ID);
    job.setStrings(
        MRJobConfig.JOB_TAGS,
        job.getTrimmedStringCollection(MRJobConfig.JOB_TAGS).stream()
            .filter(tag -> !tag.equals(query))
            .toArray(String[]::new));
    if (job.get(MRJobConfig.KEY_COMPARATOR) == null) {
      // The same order as that of Hive's keys, from a class that the collector can sort by radix
      // for.
      job.setOutputKeyComparatorClass(BytesWritable.Comparator.class);
    }
  }

  private static boolean isHashTable(URI uri) {
    return uri.getFragment() == null
        && uri.getPath().matches(".*/HashTable-[^/]+/Stage-\\d+\\.tar\\.gz");
  }

  private static void keep(
      JobConf job, String key, Predicate<URI> wanted, Function<URI, String> text) {
    String[] kept =
        job.getStringCollection(key).stream()
            .map(URI::create)
            .filter(wanted)
            .map(text)
            .toArray(String[]::new);
    if (kept.length == 0) {
      job.unset(key);
    } else {
      job.setStrings(key, kept);
    }
  }
}
