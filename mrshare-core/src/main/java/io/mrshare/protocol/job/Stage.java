package io.mrshare.protocol.job;

import io.mrshare.report.Json;
import io.mrshare.report.Report;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;

/**
 * A job that is one stage of a query, as the hook of its engine describes it. The coordinator
 * cannot read a plan, so this is all that it knows of one.
 *
 * @param identity what makes it the same stage as on another night
 * @param refusal why it must run as it is, or empty text
 * @param splitObstacle why its maps may not be split, or empty text
 * @param readsOnlyOwnData whether no other query could have its input
 * @param runtime the jars of its engine and of the adapter, which all members of a group share
 * @param combinedSplit the class of those splits that begin as Hadoop's CombineFileSplit does
 * @param workFolders where its tasks write, until its client commits
 * @param outputRatio the bytes that its mappers are expected to emit for each byte of input
 * @param heapBytes what they are expected to keep in memory
 */
public record Stage(
    String identity,
    String refusal,
    String splitObstacle,
    boolean readsOnlyOwnData,
    List<String> runtime,
    String combinedSplit,
    List<String> workFolders,
    List<Report.Table> tables,
    double outputRatio,
    long heapBytes) {
  private static final String KEY = "mrshare.stage";

  /** A job of which nothing is known but what it runs on. */
  public static Stage refused(String reason, List<String> runtime) {
    return new Stage("", reason, reason, false, runtime, "", List.of(), List.of(), 1, 0);
  }

  public static Optional<Stage> of(Configuration conf) throws IOException {
    String json = conf.getRaw(KEY);
    return json == null ? Optional.empty() : Optional.of(Json.read(json, Stage.class));
  }

  public void addTo(Configuration conf) throws IOException {
    conf.set(KEY, Json.line(this));
  }

  public static void removeFrom(Configuration conf) {
    conf.unset(KEY);
  }
}
