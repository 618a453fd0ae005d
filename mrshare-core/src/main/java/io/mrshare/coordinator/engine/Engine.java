package io.mrshare.coordinator.engine;

import io.mrshare.plan.cost.Capacity;
import io.mrshare.plan.cost.Machine;
import java.io.Closeable;
import java.io.IOException;
import java.util.Optional;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.protocol.ClientProtocol;
import org.apache.hadoop.security.Credentials;

/** Where ordinary MapReduce jobs run: YARN, or this machine. */
public interface Engine extends Closeable {
  /** Whether tasks run on this machine, and see its files. */
  boolean isEmbedded();

  /** Stock Hadoop's client, for questions about the cluster and its queues. */
  ClientProtocol cluster() throws IOException;

  JobID newJobId() throws IOException, InterruptedException;

  /** The folder that holds each job's staging folder, named by its id. */
  Path stagingArea() throws IOException, InterruptedException;

  /**
   * A folder for this run alone, beside those. If the coordinator is lost, whoever started it
   * removes that.
   */
  Path runFolder() throws IOException, InterruptedException;

  /** What tells this site from others whose groups take other times. */
  String site();

  Machine machine();

  Capacity capacity() throws IOException, InterruptedException;

  /**
   * How many jobs run at a time, as of the last {@link #capacity}, unless a setting says otherwise.
   */
  int defaultMaxGroups();

  /** How many workers of the usual size the site has memory for. */
  default int roomForWorkers() {
    return defaultMaxGroups();
  }

  /** Replaces those of a job's tokens that it can, since they may have run out while it waited. */
  default void renew(Credentials credentials, JobConf job, Path folder) throws IOException {}

  Execution launch(StagedJob job) throws IOException, InterruptedException;

  /** A job that an earlier coordinator may have launched, unless it is unknown here. */
  Optional<Execution> adopt(JobID id) throws IOException, InterruptedException;

  WorkerSite workers();

  JobPublisher publisher();
}
