package io.mrshare.coordinator.members;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.mrshare.coordinator.MemberStatus;
import io.mrshare.coordinator.analysis.MapTraits;
import io.mrshare.coordinator.analysis.MemberAnalysis;
import io.mrshare.coordinator.eligibility.Compatibility;
import io.mrshare.coordinator.eligibility.SoloRules;
import io.mrshare.coordinator.engine.RecordedTasks;
import io.mrshare.coordinator.engine.Tasks;
import io.mrshare.coordinator.engine.YarnShape;
import io.mrshare.coordinator.reuse.Reuse;
import io.mrshare.plan.cost.Estimate;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Rates;
import io.mrshare.plan.cost.SharingIds;
import io.mrshare.protocol.Origin;
import io.mrshare.protocol.group.Verdict;
import io.mrshare.protocol.job.JobProgress;
import io.mrshare.protocol.job.Stage;
import io.mrshare.protocol.job.Submission;
import io.mrshare.report.Report;
import io.mrshare.report.State;
import io.mrshare.settings.Settings;
import io.mrshare.store.history.Figures;
import io.mrshare.store.history.Fingerprint;
import io.mrshare.store.history.JobEntry;
import io.mrshare.store.history.Knowledge;
import io.mrshare.store.journal.JobRecord;
import java.io.IOException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.JobPriority;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.JobSubmissionFiles;
import org.jspecify.annotations.Nullable;

/** A submitted job and where it stands. Its state changes only through the coordinator. */
public final class Member {
  private static final String NOT_ANALYSED = "its code has not been analysed yet";

  public final String name;
  public final Origin origin;

  /** The job of the report that it belongs to. */
  public final String driver;

  public final JobID id;
  public final Path folder;

  /** In milliseconds since 1970, like the next. */
  public final long submitted;

  public final long latestStart;

  /** When its driver must have ended, for a deadline; infinite without one. */
  public final double due;

  /** The longest path of jobs that wait for its driver. */
  public final double tailSeconds;

  public final Optional<Path> output;

  /** That folder as it was when Hadoop checked the job. */
  public final OutputState outputState;

  /** Whether a run of it has been found to share that folder with someone else's files. */
  public volatile boolean outputShared;

  private volatile @Nullable String fingerprint;
  public final long inputBytes;
  private final int reducers;

  /** Why it must run as it is. */
  public final Optional<String> refusal;

  public final List<Report.Table> tables;

  /** These allow nothing until its code has been analysed, which is before it is planned. */
  public volatile MemberAnalysis.Verdicts verdicts = MemberAnalysis.Verdicts.never(NOT_ANALYSED);

  public volatile MapTraits traits = MapTraits.none(NOT_ANALYSED);
  private volatile boolean analysed;

  /**
   * How its function has differed when it was split, in this run or an earlier one; or empty text.
   */
  private volatile String mismatch = "";

  /** Then what its split tasks have made cannot be trusted. */
  public volatile boolean mismatchedInThisRun;

  private final JobProfile.Placement placement;

  private final JobRecord.Labels labels;
  private volatile @Nullable Submission submission;
  private volatile @Nullable Compatibility compatibility;
  private volatile JobProgress progress = JobProgress.NONE;
  private volatile long finished;
  public volatile JobPriority priority = JobPriority.DEFAULT;
  public volatile TaskSource tasks = RecordedTasks::none;
  public volatile String trackingUrl = "";
  public volatile boolean killRequested;

  /** Whether a group's thread has it, and so must be the one to act on a kill. */
  public volatile boolean launched;

  public volatile boolean merged;

  /** Why it waits for no round, or empty text. */
  public volatile String haste = "";

  /** When it was first planned, in milliseconds since 1970; zero before. */
  public volatile long firstPlanned;

  /** Whether it has waited in a way that lets another job write its output folder. */
  public volatile boolean heldBack;

  /** What it was last planned with. */
  public volatile @Nullable Knowledge knowledge;

  /** The group that it was waiting in when it was taken back to be planned again. */
  public volatile @Nullable PlannedGroup earlierPlan;

  /**
   * When its group will end by the plan, and its maps by their rate, in milliseconds since 1970;
   * zero if unknown.
   */
  public volatile long plannedEnd;

  public volatile long mapsEnd;

  /** For {@code explain}: how long after its planning it would end. */
  public volatile double plannedSeconds;

  /** From its first planning on, if it asks for reuse. */
  public volatile @Nullable Reuse reuse;

  /** Why it has no sample. */
  public volatile String note = "";

  /** Whether {@code explain} has planned it. It never runs. */
  public volatile boolean explained;

  /** Gives the member's tasks as they are now. */
  public interface TaskSource {
    Tasks get() throws IOException, InterruptedException;
  }

  public Member(Submission job, Origin origin, long submitted, OutputState state) {
    this.origin = origin;
    this.submitted = submitted;
    outputState = state;
    driver = origin.driver().isEmpty() ? job.name() : origin.name();
    folder = job.folder();
    latestStart =
        Settings.latestStart(job.conf(), Instant.ofEpochMilli(submitted))
            .map(Instant::toEpochMilli)
            .orElse(Long.MAX_VALUE);
    due = job.conf().getDouble(Submission.DUE, Double.POSITIVE_INFINITY);
    tailSeconds = job.conf().getDouble(Submission.TAIL, 0);
    submission = job;
    compatibility = new Compatibility(job);
    name = job.name();
    id = job.id();
    output = job.output();

    inputBytes = job.inputBytes();
    reducers = job.reducers();
    refusal = SoloRules.refusal(job).or(() -> state.refusal(job));
    refusal.ifPresent(this::setUnanalysed);
    if (job.stage().filter(Stage::readsOnlyOwnData).isPresent()) {
      haste = "it reads only its query's own data";
    } else if (latestStart <= submitted) {
      haste = "its mrshare.start.latest is 0";
    }
    tables = job.stage().map(Stage::tables).orElse(List.of());
    placement =
        refusal.isPresent()
            ? JobProfile.Placement.AS_IT_IS
            : YarnShape.fitsMaster(job.conf())
                ? JobProfile.Placement.ANYWHERE
                : JobProfile.Placement.CONTAINERS;
    labels =
        new JobRecord.Labels(
            requireNonNullElse(job.conf().getUser(), ""),
            job.conf().getJobName(),
            job.conf().getQueueName(),
            JobSubmissionFiles.getJobConfPath(job.folder()).toString());
  }

  /** One that has ended under an earlier coordinator. */
  public Member(JobRecord record, JobRecord.Ending ending) {
    name = record.name();
    origin = new Origin(record.batch(), record.driver());
    driver = origin.driver().isEmpty() ? name : origin.name();
    id = MemberStatus.plainId(record.id());
    folder = new Path(record.folder());
    submitted = record.submitted();
    latestStart = Long.MAX_VALUE;
    due = Double.POSITIVE_INFINITY;
    tailSeconds = 0;
    output = Optional.of(record.output()).filter(path -> !path.isEmpty()).map(Path::new);
    outputState = new OutputState(record.outputExisted(), OutputState.Content.UNUSED, "");
    fingerprint = "";
    inputBytes = 0;
    reducers = 0;
    refusal = Optional.empty();
    tables = List.of();
    setUnanalysed("");
    placement = JobProfile.Placement.AS_IT_IS;
    labels = record.labels();
    progress = MemberStatus.progressOf(ending);
    finished = ending.finished();
    tasks = () -> new EndedTasks(ending);
  }

  public JobRecord toRecord() {
    return new JobRecord(
        id.toString(),
        name,
        origin.batch(),
        origin.driver(),
        folder.toString(),
        output.map(Path::toString).orElse(""),
        !hasNewOutput(),
        haste,
        submitted,
        labels,
        false,
        null);
  }

  /** Whether its output folder is known not to have been there before it. */
  public boolean hasNewOutput() {
    return outputState.isKnown() && !outputState.exists();
  }

  public boolean isAnalysed() {
    return analysed;
  }

  public synchronized void setAnalysis(MemberAnalysis.Verdicts found, MapTraits shared) {
    verdicts = found;
    traits = shared;
    analysed = true;
  }

  /** Its code stays unknown, so it is not split and shares only its scan. */
  public void setUnanalysed(String reason) {
    setAnalysis(MemberAnalysis.Verdicts.never(reason), MapTraits.none(reason));
  }

  public String mismatch() {
    return mismatch;
  }

  /** Overrules the analysis, but not the job's own word. The first reason holds. */
  public synchronized void setMismatch(String reason) {
    if (analysed && mismatch.isEmpty()) {
      mismatch = reason;
      UnaryOperator<Verdict> overrule =
          verdict -> verdict.allows() && !verdict.vouched() ? new Verdict(reason, false) : verdict;
      Verdict map = overrule.apply(verdicts.map());
      Verdict reduce = reducers == 0 ? verdicts.reduce() : overrule.apply(verdicts.reduce());
      verdicts =
          new MemberAnalysis.Verdicts(
              map,
              reduce,
              verdicts.promising() && (map.allows() || (reducers > 0 && reduce.allows())));
      traits =
          new MapTraits(
              traits.output(), new MapTraits.Trait("", reason), traits.filters(), traits.needs());
    }
  }

  /**
   * The first call may read its jars, and is made when it is planned. If they cannot be read, it
   * has no history.
   */
  public String fingerprint() {
    String known = fingerprint;
    if (known == null) {
      try {
        known = Fingerprint.of(job());
      } catch (IOException | RuntimeException e) {
        known = id.toString();
      }
      fingerprint = known;
    }
    return known;
  }

  /** Until {@link #release}. */
  public Submission job() {
    return requireNonNull(submission);
  }

  public Compatibility compatibility() {
    return requireNonNull(compatibility);
  }

  /** {@code scans} names the task of each of its splits. */
  public JobProfile profile(
      int position, List<String> scans, Estimate estimate, SharingIds sharingIds) {
    return new JobProfile(
        position,
        IntStream.range(0, scans.size())
            .boxed()
            .collect(Collectors.toMap(scans::get, i -> job().splits().get(i).length())),
        job().reducers(),
        placement,
        YarnShape.mapHeapBytes(job().conf()),
        estimate,
        sharingIds,
        (due - System.currentTimeMillis()) / 1000);
  }

  /** Nothing unless some of its map output may be kept. */
  public Optional<Reuse> reusable() {
    return Optional.ofNullable(reuse).filter(Reuse::isUsable);
  }

  public JobEntry entry(JobEntry.Kind kind, Figures figures) {
    return new JobEntry(
        id.toString(), fingerprint(), kind, System.currentTimeMillis(), inputBytes, figures);
  }

  /** Drops the configuration and the splits, which are most of a member's memory. */
  public void release() {
    submission = null;
    compatibility = null;
    earlierPlan = null;
  }

  /**
   * Hadoop refused an existing output at submission. Since then another job may have written it.
   */
  public void checkOutput() {
    if (heldBack && !hasEnded() && hasNewOutput()) {
      OutputState now = OutputState.of(job());
      if (!now.isKnown()) {
        update(progress.failed(now.obstacle()));
      } else if (now.exists()) {
        update(
            progress.failed(
                "Output directory "
                    + output.orElseThrow()
                    + " already exists: another job wrote it while this one waited"));
      }
    }
    heldBack = false;
  }

  public JobProgress progress() {
    return progress;
  }

  public boolean hasEnded() {
    return progress.hasEnded();
  }

  /** An outcome is final. */
  public synchronized void update(JobProgress now) {
    if (!hasEnded()) {
      finished = now.hasEnded() ? System.currentTimeMillis() : 0;
      progress = now;
    }
  }

  public MemberStatus status() {
    return new MemberStatus(id, progress, priority, labels, trackingUrl, submitted, finished);
  }

  public Report.Member report(boolean withFigures) {
    JobProgress now = progress;
    Knowledge known = knowledge;
    Reuse kept = reuse;
    return new Report.Member(
        name,
        driver,
        id.toString(),
        explained ? State.PLANNED : stateOf(now),
        fractionOf(now),
        now.hasEnded() && !explained ? now.message() : "",
        withFigures && known != null ? figures(known) : null,
        new Report.Unsplittable(verdicts.map().obstacle(), verdicts.reduce().obstacle()),
        new Report.Unshareable(traits.output().obstacle(), traits.function().obstacle()),
        output.filter(path -> hasNewOutput() && !outputShared).map(Path::toString).orElse(null),
        Report.seconds(
            explained
                ? plannedSeconds
                : now.hasEnded()
                    ? 0
                    : Math.max(0, Math.max(plannedEnd, mapsEnd) - System.currentTimeMillis())
                        / 1000.0),
        kept == null ? null : kept.toReport());
  }

  private Report.MemberFigures figures(Knowledge known) {
    Figures figures = known.figures();
    Rates rates = refusal.isPresent() ? known.estimate().alone() : known.estimate().merged();
    Map<String, Double> keys = new LinkedHashMap<>();
    figures.frequentKeys().forEach(key -> keys.put(key.key(), key.share()));
    return new Report.MemberFigures(
        known.source().name().toLowerCase(Locale.ROOT),
        known.runs(),
        known.source() == Knowledge.Source.DEFAULTS ? note : "",
        inputBytes,
        figures.outputRatio(),
        figures.combinerRatio(),
        rates.shuffleRatio(),
        rates.mapSeconds(),
        rates.waitSeconds(),
        figures.heapBytes(),
        keys,
        tables);
  }

  public static State stateOf(JobProgress progress) {
    return progress.state() == JobStatus.State.PREP
        ? State.WAITING
        : State.valueOf(progress.state().name());
  }

  public static double fractionOf(JobProgress progress) {
    return Math.round((progress.maps() + progress.reduces()) * 500) / 1000.0;
  }
}
