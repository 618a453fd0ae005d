package io.mrshare.coordinator;

import io.mrshare.engine.Engine;
import io.mrshare.engine.StagedJob;
import io.mrshare.group.GroupSpec;
import io.mrshare.group.Ledger;
import io.mrshare.group.MemberSpec;
import io.mrshare.internals.JobFiles;
import io.mrshare.job.JarStore;
import io.mrshare.job.Resource;
import io.mrshare.job.Submission;
import io.mrshare.plan.Capacity;
import io.mrshare.plan.Load;
import io.mrshare.process.ChildJvm;
import io.mrshare.settings.Settings;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.lib.output.FileOutputCommitter;
import org.apache.hadoop.security.Credentials;

/** Writes the staging folders from which the engine runs groups. */
final class Stager implements Closeable {
  private static final String DEFAULT_LOCAL_DIR = "${hadoop.tmp.dir}/mapred/local";

  private final Engine engine;
  private final Configuration site;
  private final FileSystem fs;
  private final Path folder;

  /** A merged group that is ready to launch. */
  record Staged(StagedJob job, GroupLayout layout, Ledger ledger, Path ledgerFolder) {}

  Stager(Engine engine, Configuration site) throws IOException, InterruptedException {
    this.engine = engine;
    this.site = site;
    fs = engine.stagingArea().getFileSystem(site);
    folder = fs.makeQualified(new Path(engine.stagingArea(), "mrshare-" + UUID.randomUUID()));
  }

  /** The member as its driver left it, but pointed at the engine. */
  StagedJob alone(Member member, String title) throws IOException {
    Submission job = member.job();
    JobConf conf = new JobConf(job.conf());
    setEngine(conf, job.folder());
    if (member.outputExisted) {
      // What a failure leaves in a folder that is not the job's own could not be told apart.
      commitAtEnd(conf);
    }
    if (!engine.isEmbedded()) {
      conf.setNumMapTasks(job.splits().size());
      YarnShape.tuneMaster(conf);
    }
    JobFiles.writeConf(fs, job.folder(), conf);
    GroupResources resources = new GroupResources(true);
    Set<String> links = job.cache().stream().map(Resource::link).collect(Collectors.toSet());
    return new StagedJob(
        title,
        job.id(),
        job.folder(),
        conf,
        job.credentials(),
        resources.jars(job),
        resources.places(job, Resource.Kind.LIBRARY),
        links);
  }

  Staged merged(List<Submission> jobs, String title) throws IOException, InterruptedException {
    JobID id = engine.newJobId();
    Path staging = fs.makeQualified(new Path(engine.stagingArea(), id.toString()));
    Path ledgerFolder = new Path(folder, id.toString());
    Ledger ledger = new Ledger(ledgerFolder, site);
    ledger.create();
    Capacity capacity = engine.capacity();
    YarnShape shape =
        YarnShape.of(
            jobs,
            Load.of(jobs.stream().map(job -> job.profile(0)).toList()).maps(),
            capacity,
            site);
    GroupLayout layout =
        new GroupLayout(
            jobs,
            !engine.isEmbedded() && shape.uber()
                ? Optional.empty()
                : Settings.reduceTaskBytes(site, engine.isEmbedded()));
    GroupResources resources = new GroupResources(engine.isEmbedded());
    GroupSpec spec =
        describe(
            jobs,
            layout,
            resources,
            ledgerFolder,
            engine.isEmbedded()
                ? Settings.taskThreads(site, capacity.taskThreads())
                : shape.threads());
    Path specFile = new Path(staging, "group");
    try (FSDataOutputStream out = fs.create(specFile)) {
      spec.write(out);
    }
    resources.addFile(GroupSpec.LINK, specFile);
    JobConf conf = GroupConf.of(jobs, spec, layout.splits.size());
    setEngine(conf, staging);
    conf.set(MRJobConfig.MAPREDUCE_JOB_DIR, staging.toString());
    if (!engine.isEmbedded()) {
      conf.setJar(
          new JarStore(engine.stagingArea(), site).add(ChildJvm.ownJar(), folder).toString());
      shape.applyTo(conf, GroupConf.moreHeapMb(jobs), capacity);
    }
    resources.applyTo(conf);
    JobFiles.writeSplits(fs, staging, conf, List.copyOf(layout.splits));
    JobFiles.writeConf(fs, staging, conf);
    Credentials credentials = new Credentials();
    jobs.forEach(job -> credentials.mergeAll(job.credentials()));
    return new Staged(
        new StagedJob(
            title, id, staging, conf, credentials, List.of(), List.of(), resources.links()),
        layout,
        ledger,
        ledgerFolder);
  }

  void delete(Path path) throws IOException {
    fs.delete(path, true);
  }

  @Override
  public void close() throws IOException {
    delete(folder);
  }

  private GroupSpec describe(
      List<Submission> jobs,
      GroupLayout layout,
      GroupResources resources,
      Path ledger,
      int threads) {
    List<Map<String, String>> settings = jobs.stream().map(this::settings).toList();
    Map<String, String> common = new HashMap<>(settings.get(0));
    settings.forEach(own -> common.entrySet().retainAll(own.entrySet()));
    List<MemberSpec> members = new ArrayList<>();
    for (int i = 0; i < jobs.size(); i++) {
      Submission job = jobs.get(i);
      settings.get(i).keySet().removeAll(common.keySet());
      members.add(
          new MemberSpec(
              i,
              job.name(),
              job.id(),
              settings.get(i),
              resources.jars(job),
              resources.places(job, Resource.Kind.LIBRARY),
              resources.places(job, Resource.Kind.FILE, Resource.Kind.LIBRARY),
              resources.places(job, Resource.Kind.ARCHIVE),
              layout.firstTag(i),
              job.reducers()));
    }
    return new GroupSpec(
        ledger.toString(), threads, engine.isEmbedded(), common, members, layout.reduceTaskOfTag);
  }

  private Map<String, String> settings(Submission job) {
    JobConf conf = new JobConf(job.conf());
    conf.set(MRConfig.FRAMEWORK_NAME, framework());
    // A member may be evicted after some of its tasks have committed.
    commitAtEnd(conf);
    Map<String, String> settings = new HashMap<>();
    conf.forEach(entry -> settings.put(entry.getKey(), entry.getValue()));
    return settings;
  }

  /**
   * Hadoop's default moves each task's files into the output at once; version 1 waits for the job.
   */
  private static void commitAtEnd(JobConf conf) {
    conf.setInt(FileOutputCommitter.FILEOUTPUTCOMMITTER_ALGORITHM_VERSION, 1);
  }

  private void setEngine(JobConf conf, Path staging) {
    conf.set(MRConfig.FRAMEWORK_NAME, framework());
    if (engine.isEmbedded() && DEFAULT_LOCAL_DIR.equals(conf.getRaw(MRConfig.LOCAL_DIR))) {
      // The same disk, but a folder that goes when the job does, even if its JVM was killed.
      conf.set(MRConfig.LOCAL_DIR, new Path(staging, "local").toUri().getPath());
    }
  }

  private String framework() {
    return engine.isEmbedded() ? MRConfig.LOCAL_FRAMEWORK_NAME : MRConfig.YARN_FRAMEWORK_NAME;
  }
}
