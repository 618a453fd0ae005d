package io.mrshare.coordinator.staging;

import io.mrshare.coordinator.MemberStatus;
import io.mrshare.coordinator.engine.Engine;
import io.mrshare.coordinator.engine.StagedJob;
import io.mrshare.coordinator.engine.YarnShape;
import io.mrshare.coordinator.members.GroupEstimate;
import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.stragglers.Mitigator;
import io.mrshare.hadoop.InProcessJob;
import io.mrshare.hadoop.JobFiles;
import io.mrshare.plan.cost.Capacity;
import io.mrshare.plan.cost.Shape;
import io.mrshare.plan.cost.Shapes;
import io.mrshare.plan.cost.SharingIds;
import io.mrshare.process.ChildJvm;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.group.Ledger;
import io.mrshare.protocol.group.MergedSplit;
import io.mrshare.protocol.group.SampleSplit;
import io.mrshare.protocol.group.TaskClasses;
import io.mrshare.protocol.group.Wire;
import io.mrshare.protocol.job.JarStore;
import io.mrshare.protocol.job.Resource;
import io.mrshare.protocol.job.Submission;
import io.mrshare.protocol.workers.GroupWork;
import io.mrshare.settings.Settings;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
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

/** Writes the staging folders from which the engine runs groups and samples. */
public final class Stager implements Closeable {
  private static final String DEFAULT_LOCAL_DIR = "${hadoop.tmp.dir}/mapred/local";

  private final Engine engine;
  private final Configuration site;
  private final FileSystem fs;
  private final Path folder;
  private final Mitigator mitigator;

  /**
   * A job of merged tasks that is ready to launch.
   *
   * @param heapBytes that of its map tasks
   * @param onWorker whether a worker runs it. It then has no staging folder.
   * @param forWorkers nothing for a group that an earlier coordinator has staged
   */
  public record Staged(
      StagedJob job,
      Ledger ledger,
      Path ledgerFolder,
      long heapBytes,
      boolean onWorker,
      Optional<ForWorkers> forWorkers) {}

  public Stager(Engine engine, Configuration site, Mitigator mitigator)
      throws IOException, InterruptedException {
    this.mitigator = mitigator;
    this.engine = engine;
    this.site = site;
    fs = engine.stagingArea().getFileSystem(site);
    folder = fs.makeQualified(new Path(engine.runFolder(), "groups"));
  }

  /** The member as its driver left it, but pointed at the engine. */
  public StagedJob alone(Member member, String title) throws IOException {
    Submission job = member.job();
    JobConf conf = new JobConf(job.conf());
    setEngine(conf, job.folder());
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
        Stream.concat(job.runtime().stream(), resources.libraries(job).stream()).toList(),
        links);
  }

  /** Tasks that share a JVM need only one reduce task. Embedded, the setting can ask for more. */
  public GroupLayout layout(GroupEstimate estimate) {
    return GroupLayout.of(
        estimate.members(),
        estimate.sharingIds(),
        estimate.partitions(),
        estimate.shape().kind() == Shape.Kind.CONTAINERS
            ? Optional.of(estimate.model().shapes().reduceTaskBytes())
            : Settings.reduceTaskBytes(site).filter(bytes -> engine.isEmbedded()));
  }

  public Staged merged(GroupEstimate estimate, GroupLayout layout, String title)
      throws IOException, InterruptedException {
    return merged(estimate, layout.splits, layout.reduceTaskOfTag, false, title);
  }

  /** The members' maps over these splits, for the store alone. */
  public Staged mapsOnly(GroupEstimate estimate, List<MergedSplit> maps, String title)
      throws IOException, InterruptedException {
    return merged(estimate, maps, List.of(), true, title);
  }

  private Staged merged(
      GroupEstimate estimate,
      List<MergedSplit> maps,
      List<Integer> reduceTaskOfTag,
      boolean mapsOnly,
      String title)
      throws IOException, InterruptedException {
    List<Submission> jobs = jobs(estimate);
    Draft draft = new Draft(jobs);
    MemberSettings settings =
        new MemberSettings(
            estimate.members(),
            estimate.sharingIds(),
            draft.resources,
            framework(),
            conf -> {
              if (mapsOnly) {
                MemberSettings.replaceOutput(
                    conf,
                    new Path(draft.ledgerFolder, "output"),
                    TaskClasses.NO_OUTPUT,
                    TaskClasses.NO_OUTPUT_OLD_API);
              }
            });
    boolean splits =
        !mapsOnly
            && estimate.members().stream()
                .anyMatch(member -> member.code().verdicts().allowsAny(member.job()));
    GroupSpec spec =
        new GroupSpec(
            draft.ledgerFolder.toString(),
            estimate.shape().threads(),
            estimate.waiters(),
            estimate.keptHeapBytes(),
            engine.isEmbedded(),
            draft.resources.runtime(jobs.get(0)),
            settings.common,
            settings.members,
            reduceTaskOfTag,
            splits ? Optional.of(mitigator.admit(draft.credentials)) : Optional.empty());
    JobConf conf = GroupConf.of(jobs, spec, maps.size());
    Capacity capacity = estimate.model().capacity();
    if (estimate.onWorker()) {
      conf.setInt(
          InProcessJob.MAP_SLOTS,
          estimate
              .model()
              .shapes()
              .workerMaps(io.mrshare.plan.cost.Work.merged(estimate.profiles()), estimate.shape()));
      return draft.forWorker(title, spec, conf, List.copyOf(maps), capacity);
    }
    if (splits) {
      engine.workers().prepare(conf);
    }
    int moreHeapMb =
        GroupConf.moreHeapMb(jobs)
            + (jobs.size() == 1
                ? 0
                : (int) (estimate.keptHeapBytes() * Shapes.HEAP_PER_KEPT_BYTE / (1 << 20)));
    long heap = YarnShape.apply(conf, moreHeapMb, TaskClasses.MAP_JVM_OPTIONS, capacity);
    return draft.forApplication(title, spec, conf, List.copyOf(maps), capacity, heap);
  }

  /**
   * Each mapper is given records for {@code millis}, and is left behind if it hangs for {@code
   * timeout}.
   */
  public Staged sample(
      List<Member> members,
      String title,
      long millis,
      Duration timeout,
      Capacity capacity,
      boolean onWorker)
      throws IOException, InterruptedException {
    List<Submission> jobs = members.stream().map(Member::job).toList();
    Draft draft = new Draft(jobs);
    MemberSettings settings =
        new MemberSettings(
            members,
            Collections.nCopies(members.size(), SharingIds.LOOSE),
            draft.resources,
            framework(),
            conf -> {
              MemberSettings.replaceOutput(
                  conf,
                  new Path(draft.ledgerFolder, "output"),
                  org.apache.hadoop.mapreduce.lib.output.NullOutputFormat.class.getName(),
                  org.apache.hadoop.mapred.lib.NullOutputFormat.class.getName());
              conf.setLong(MRJobConfig.TASK_TIMEOUT, timeout.toMillis());
            });
    GroupSpec spec =
        new GroupSpec(
            draft.ledgerFolder.toString(),
            1,
            0,
            0,
            engine.isEmbedded(),
            draft.resources.runtime(jobs.get(0)),
            settings.common,
            settings.members,
            List.of(),
            Optional.empty());
    JobConf conf = GroupConf.ofSample(jobs, spec);
    List<InputSplit> split = List.of(new SampleSplit(SampleSplits.of(jobs), millis));
    if (onWorker) {
      return draft.forWorker(title, spec, conf, split, capacity);
    }
    YarnShape.apply(conf, 0, TaskClasses.SAMPLE_JVM_OPTIONS, capacity);
    return draft.forApplication(title, spec, conf, split, capacity, 0);
  }

  /** The folders of a job that an earlier coordinator has staged. */
  public Staged adopted(JobID id) throws IOException, InterruptedException {
    Path ledger = new Path(folder, id.toString());
    StagedJob job =
        new StagedJob(
            id.toString(),
            id,
            new Path(engine.stagingArea(), id.toString()),
            new JobConf(false),
            new Credentials(),
            List.of(),
            List.of(),
            Set.of());
    return new Staged(job, new Ledger(ledger, site), ledger, 0, false, Optional.empty());
  }

  /** The jobs that have been staged and not deleted. */
  public List<JobID> staged() throws IOException {
    return fs.exists(folder)
        ? Arrays.stream(fs.listStatus(folder))
            .map(ledger -> MemberStatus.plainId(ledger.getPath().getName()))
            .toList()
        : List.of();
  }

  /** The ledger last, since it is what {@link #staged} finds. */
  public void delete(Staged staged) throws IOException {
    if (!staged.onWorker()) {
      delete(staged.job().folder());
    }
    delete(staged.ledgerFolder());
  }

  public void delete(Path path) throws IOException {
    fs.delete(path, true);
  }

  @Override
  public void close() throws IOException {
    delete(folder);
  }

  private static List<Submission> jobs(GroupEstimate estimate) {
    return estimate.members().stream().map(Member::job).toList();
  }

  private void setEngine(JobConf conf, Path staging) {
    conf.set(MRConfig.FRAMEWORK_NAME, framework());
    // A member that is still to run may hold the same tokens.
    conf.setBoolean(MRJobConfig.JOB_CANCEL_DELEGATION_TOKEN, false);
    if (engine.isEmbedded() && DEFAULT_LOCAL_DIR.equals(conf.getRaw(MRConfig.LOCAL_DIR))) {
      // The same disk, but a folder that goes when the job does, even if its JVM was killed.
      conf.set(MRConfig.LOCAL_DIR, new Path(staging, "local").toUri().getPath());
    }
  }

  private String framework() {
    return engine.isEmbedded() ? MRConfig.LOCAL_FRAMEWORK_NAME : MRConfig.YARN_FRAMEWORK_NAME;
  }

  /** A job of merged tasks that has an id and is being described. */
  private final class Draft {
    final GroupResources resources = new GroupResources(engine.isEmbedded());
    final Path ledgerFolder;
    private final List<Submission> jobs;
    private final JobID id;
    private final Path staging;
    private final Credentials credentials = new Credentials();

    Draft(List<Submission> jobs) throws IOException, InterruptedException {
      this.jobs = jobs;
      id = engine.newJobId();
      ledgerFolder = new Path(folder, id.toString());
      staging = fs.makeQualified(new Path(engine.stagingArea(), id.toString()));
      jobs.forEach(job -> credentials.mergeAll(job.credentials()));
    }

    Staged forWorker(
        String title, GroupSpec spec, JobConf conf, List<InputSplit> splits, Capacity capacity)
        throws IOException {
      engine.renew(credentials, conf, staging);
      ForWorkers work = describe(title, spec, conf, splits, capacity);
      return finish(
          title,
          conf,
          engine.isEmbedded()
              ? Runtime.getRuntime().maxMemory()
              : (long) work.whole().heapMb() << 20,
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
      setEngine(conf, staging);
      conf.set(MRJobConfig.MAPREDUCE_JOB_DIR, staging.toString());
      conf.setJar(
          new JarStore(engine.stagingArea(), site).add(ChildJvm.ownJar(), folder).toString());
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
      settings.put(MRConfig.FRAMEWORK_NAME, framework());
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
}
