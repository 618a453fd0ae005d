package io.mrshare.coordinator.staging;

import io.mrshare.coordinator.engine.Engine;
import io.mrshare.coordinator.engine.StagedJob;
import io.mrshare.coordinator.staging.Stager.Staged;
import io.mrshare.hadoop.JobFiles;
import io.mrshare.plan.cost.Capacity;
import io.mrshare.process.ChildJvm;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.group.Ledger;
import io.mrshare.protocol.group.Wire;
import io.mrshare.protocol.job.JarStore;
import io.mrshare.protocol.job.Submission;
import io.mrshare.protocol.workers.GroupWork;
import io.mrshare.settings.Settings;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.Writable;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.InputSplit;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.security.Credentials;

/** A job of merged tasks that has an id and is being described. */
final class Draft {
  private static final String DEFAULT_LOCAL_DIR = "${hadoop.tmp.dir}/mapred/local";

  final GroupResources resources;
  final Path ledgerFolder;
  final Credentials credentials = new Credentials();
  private final Engine engine;
  private final Configuration site;
  private final FileSystem fs;
  private final Path folder;
  private final List<Submission> jobs;
  private final JobID id;
  private final Path staging;

  /** {@code folder} holds the ledgers of all groups. */
  Draft(Engine engine, Configuration site, Path folder, List<Submission> jobs)
      throws IOException, InterruptedException {
    this.engine = engine;
    this.site = site;
    this.folder = folder;
    fs = folder.getFileSystem(site);
    resources = new GroupResources(engine.isEmbedded(), jobs);
    this.jobs = jobs;
    id = engine.newJobId();
    ledgerFolder = new Path(folder, id.toString());
    staging = fs.makeQualified(new Path(engine.stagingArea(), id.toString()));
    jobs.forEach(job -> credentials.mergeAll(job.credentials()));
  }

  static void setEngine(Engine engine, JobConf conf, Path staging) {
    conf.set(MRConfig.FRAMEWORK_NAME, framework(engine));
    // A member that is still to run may hold the same tokens.
    conf.setBoolean(MRJobConfig.JOB_CANCEL_DELEGATION_TOKEN, false);
    if (engine.isEmbedded() && DEFAULT_LOCAL_DIR.equals(conf.getRaw(MRConfig.LOCAL_DIR))) {
      // The same disk, but a folder that goes when the job does, even if its JVM was killed.
      conf.set(MRConfig.LOCAL_DIR, new Path(staging, "local").toUri().getPath());
    }
  }

  static String framework(Engine engine) {
    return engine.isEmbedded() ? MRConfig.LOCAL_FRAMEWORK_NAME : MRConfig.YARN_FRAMEWORK_NAME;
  }

  Staged forWorker(
      String title, GroupSpec spec, JobConf conf, List<InputSplit> splits, Capacity capacity)
      throws IOException {
    engine.renew(credentials, conf, staging);
    ForWorkers work = describe(title, spec, conf, splits, capacity);
    return finish(
        title,
        conf,
        engine.isEmbedded() ? Runtime.getRuntime().maxMemory() : (long) work.whole().heapMb() << 20,
        true,
        work);
  }

  Staged forApplication(
      String title,
      GroupSpec spec,
      JobConf conf,
      List<InputSplit> splits,
      Capacity capacity,
      long heapBytes)
      throws IOException, InterruptedException {
    ForWorkers work = describe(title, spec, conf, List.of(), capacity);
    Staged staged = finish(title, conf, heapBytes, false, work);
    Path specFile = new Path(staging, "group");
    try (FSDataOutputStream out = fs.create(specFile)) {
      spec.write(out);
    }
    resources.addFile(GroupSpec.LINK, specFile);
    setEngine(engine, conf, staging);
    conf.set(MRJobConfig.MAPREDUCE_JOB_DIR, staging.toString());
    conf.setJar(new JarStore(engine.stagingArea(), site).add(ChildJvm.ownJar(), folder).toString());
    resources.applyTo(conf);
    JobFiles.writeSplits(fs, staging, conf, splits);
    JobFiles.writeConf(fs, staging, conf);
    return staged;
  }

  private Staged finish(
      String title, JobConf conf, long heapBytes, boolean onWorker, ForWorkers work)
      throws IOException {
    Ledger ledger = new Ledger(ledgerFolder, site);
    ledger.create();
    return new Staged(
        new StagedJob(title, id, staging, conf, credentials, List.of(), List.of(), Set.of()),
        ledger,
        ledgerFolder,
        heapBytes,
        onWorker,
        Optional.of(work));
  }

  private ForWorkers describe(
      String title, GroupSpec spec, JobConf conf, List<InputSplit> splits, Capacity capacity)
      throws IOException {
    Map<String, String> settings = new HashMap<>();
    conf.forEach(entry -> settings.put(entry.getKey(), entry.getValue()));
    settings.put(MRConfig.FRAMEWORK_NAME, framework(engine));
    if (!engine.isEmbedded() || DEFAULT_LOCAL_DIR.equals(conf.getRaw(MRConfig.LOCAL_DIR))) {
      // The worker has a folder that goes when it does.
      settings.remove(MRConfig.LOCAL_DIR);
    }
    List<BytesWritable> stored = new ArrayList<>();
    for (InputSplit split : splits) {
      stored.add(
          Wire.toBytes(
              split,
              (out, same) -> {
                Text.writeString(out, same.getClass().getName());
                ((Writable) same).write(out);
              }));
    }
    return ForWorkers.of(
        new GroupWork(
            title,
            id,
            settings,
            credentials,
            Wire.toBytes(spec, (out, same) -> same.write(out)),
            stored,
            resources.forWorkers(conf),
            engine.workers().directoryOf(conf)),
        jobs,
        spec,
        Settings.shapes(site, capacity));
  }
}
