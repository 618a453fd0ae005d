package io.mrshare.batch;

import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * One entry of a batch: what {@code yarn jar JAR ARGS} would run.
 *
 * @param conf Hadoop settings for the driver, as if they were in the site's files
 * @param after the jobs that must have succeeded first
 * @param reuse whether the job allows its map output to be kept for later runs
 */
public record BatchJob(
    String name,
    Path jar,
    List<String> args,
    Map<String, String> conf,
    List<String> after,
    boolean reuse) {
  public BatchJob {
    args = List.copyOf(args);
    conf = Collections.unmodifiableMap(new LinkedHashMap<>(conf));
    after = List.copyOf(after);
  }
}
