package io.mrshare.coordinator;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.mrshare.eligibility.Compatibility;
import io.mrshare.eligibility.SoloRules;
import io.mrshare.engine.JobProgress;
import io.mrshare.engine.RecordedTasks;
import io.mrshare.engine.Tasks;
import io.mrshare.group.Verdict;
import io.mrshare.history.Figures;
import io.mrshare.history.Fingerprint;
import io.mrshare.history.JobEntry;
import io.mrshare.history.Knowledge;
import io.mrshare.job.Stage;
import io.mrshare.job.Submission;
import io.mrshare.journal.JobRecord;
import io.mrshare.plan.Estimate;
import io.mrshare.plan.JobProfile;
import io.mrshare.plan.Rates;
import io.mrshare.plan.Ties;
import io.mrshare.report.Report;
import io.mrshare.report.State;
import io.mrshare.reuse.Reuse;
import io.mrshare.safety.Safety;
import io.mrshare.safety.Traits;
import io.mrshare.settings.Settings;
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

/** A submitted job and where it stands. Its state changes only through the {@link Coordinator}. */
final class Member {
  private static final String NOT_ANALYSED = "its code has not been analysed yet";

  final String name;
  final Origin origin;

  /** The job of the report that it belongs to. */
  final String driver;

  final JobID id;
  final Path folder;

  /** In milliseconds since 1970, like the next. */
  final long submitted;

  final long latestStart;

  /** When its driver must have ended, for a deadline; infinite without one. */
  final double due;

  /** The longest path of jobs that wait for its driver. */
  final double tailSeconds;

  final Optional<Path> output;

  /** That folder as it was when Hadoop checked the job. */
  final OutputState outputState;

  /** Whether a run of it has been found to share that folder with someone else's files. */
  volatile boolean outputShared;

  private volatile @Nullable String fingerprint;
  final long inputBytes;
  private final int reducers;

  /** Why it must run as it is. */
  final Optional<String> refusal;

  final List<Report.Table> tables;

  /** These allow nothing until its code has been analysed, which is before it is planned. */
  volatile Safety.Verdicts verdicts = Safety.Verdicts.never(NOT_ANALYSED);

  volatile Traits traits = Traits.none(NOT_ANALYSED);
  private volatile boolean analysed;

  /**
   * How its function has differed when it was split, in this run or an earlier one; or empty text.
   */
  private volatile String mismatch = "";

  /** Then what its split tasks have made cannot be trusted. */
  volatile boolean mismatchedInThisRun;

  private final JobProfile.Placement placement;

  private final JobRecord.Labels labels;
  private volatile @Nullable Submission submission;
  private volatile @Nullable Compatibility compatibility;
  private volatile JobProgress progress = JobProgress.NONE;
  private volatile long finished;
  volatile JobPriority priority = JobPriority.DEFAULT;
  volatile TaskSource tasks = RecordedTasks::none;
  volatile String trackingUrl = "";
  volatile boolean killRequested;

  /** Whether a group's thread has it, and so must be the one to act on a kill. */
  volatile boolean launched;

  volatile boolean merged;

  /** Why it waits for no round, or empty text. */
  volatile String haste = "";

  /** When it was first planned, in milliseconds since 1970; zero before. */
  volatile long firstPlanned;

  /** Whether it has waited in a way that lets another job write its output folder. */
  volatile boolean heldBack;

  /** What it was last planned with. */
  volatile @Nullable Knowledge knowledge;

  /** The group that it was waiting in when it was taken back to be planned again. */
  volatile @Nullable PlannedGroup earlierPlan;

  /**
   * When its group will end by the plan, and its maps by their rate, in milliseconds since 1970;
   * zero if unknown.
   */
  volatile long plannedEnd;

  volatile long mapsEnd;

  /** For {@code explain}: how long after its planning it would end. */
  volatile double plannedSeconds;

  /** From its first planning on, if it asks for reuse. */
  volatile @Nullable Reuse reuse;

  /** Why it has no sample. */
  volatile String note = "";

  /** Whether {@code explain} has planned it. It never runs. */
  volatile boolean explained;

  /** Gives the member's tasks as they are now. */
  interface TaskSource {
    Tasks get() throws IOException, InterruptedException;
  }

  Member(Submission job, Origin origin, long submitted, OutputState state) {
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
  Member(JobRecord record, JobRecord.Ending ending) {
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

  JobRecord toRecord() {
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
  boolean hasNewOutput() {
    return outputState.isKnown() && !outputState.exists();
  }

  boolean isAnalysed() {
    return analysed;
  }

  synchronized void setAnalysis(Safety.Verdicts found, Traits shared) {
    verdicts = found;
    traits = shared;
    analysed = true;
  }

  /** Its code stays unknown, so it is not split and shares only its scan. */
  void setUnanalysed(String reason) {
    setAnalysis(Safety.Verdicts.never(reason), Traits.none(reason));
  }

  String mismatch() {
    return mismatch;
  }

  /** Overrules the analysis, but not the job's own word. The first reason holds. */
  synchronized void setMismatch(String reason) {
    if (analysed && mismatch.isEmpty()) {
      mismatch = reason;
      UnaryOperator<Verdict> overrule =
          verdict -> verdict.allows() && !verdict.vouched() ? new Verdict(reason, false) : verdict;
      Verdict map = overrule.apply(verdicts.map());
      Verdict reduce = reducers == 0 ? verdicts.reduce() : overrule.apply(verdicts.reduce());
      verdicts =
          new Safety.Verdicts(
              map,
              reduce,
              verdicts.promising() && (map.allows() || (reducers > 0 && reduce.allows())));
      traits =
          new Traits(
              traits.output(), new Traits.Trait("", reason), traits.filters(), traits.needs());
    }
  }

  /**
   * The first call may read its jars, and is made when it is planned. If they cannot be read, it
   * has no history.
   */
  String fingerprint() {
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
  Submission job() {
    return requireNonNull(submission);
  }

  Compatibility compatibility() {
    return requireNonNull(compatibility);
  }

  /** {@code scans} names the task of each of its splits. */
  JobProfile profile(int position, List<String> scans, Estimate estimate, Ties ties) {
    return new JobProfile(
        position,
        IntStream.range(0, scans.size())
            .boxed()
            .collect(Collectors.toMap(scans::get, i -> job().splits().get(i).length())),
        job().reducers(),
        placement,
        YarnShape.mapHeapBytes(job().conf()),
        estimate,
        ties,
        (due - System.currentTimeMillis()) / 1000);
  }

  /** Nothing unless some of its map output may be kept. */
  Optional<Reuse> reusable() {
    return Optional.ofNullable(reuse).filter(Reuse::isUsable);
  }

  JobEntry entry(JobEntry.Kind kind, Figures figures) {
    return new JobEntry(
        id.toString(), fingerprint(), kind, System.currentTimeMillis(), inputBytes, figures);
  }

  /** Drops the configuration and the splits, which are most of a member's memory. */
  void release() {
    submission = null;
    compatibility = null;
    earlierPlan = null;
  }

  /**
   * Hadoop refused an existing output at submission. Since then another job may have written it.
   */
  void checkOutput() {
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

  JobProgress progress() {
    return progress;
  }

  boolean hasEnded() {
    return progress.hasEnded();
  }

  /** An outcome is final. */
  synchronized void update(JobProgress now) {
    if (!hasEnded()) {
      finished = now.hasEnded() ? System.currentTimeMillis() : 0;
      progress = now;
    }
  }

  MemberStatus status() {
    return new MemberStatus(id, progress, priority, labels, trackingUrl, submitted, finished);
  }

  Report.Member report(boolean withFigures) {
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

  static State stateOf(JobProgress progress) {
    return progress.state() == JobStatus.State.PREP
        ? State.WAITING
        : State.valueOf(progress.state().name());
  }

  static double fractionOf(JobProgress progress) {
    return Math.round((progress.maps() + progress.reduces()) * 500) / 1000.0;
  }
}
