package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.group.Fate;
import io.mrshare.group.Ledger;
import io.mrshare.group.MemberSpec;
import java.io.IOException;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobContext;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.OutputCommitter;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskID;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.mapreduce.task.TaskAttemptContextImpl;
import org.apache.hadoop.util.ReflectionUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Calls each member's own committer, so that one member's failure never reaches another. */
final class MergedCommitter extends OutputCommitter {
  private static final Logger LOG = LoggerFactory.getLogger(MergedCommitter.class);

  private final Map<Integer, MemberJob> jobs = new TreeMap<>();
  private @Nullable Group group;

  @Override
  public void setupJob(JobContext context) throws IOException {
    Group loaded = Group.load(context.getConfiguration());
    group = loaded;
    JobConf outer = new JobConf(context.getConfiguration());
    for (MemberSpec member : loaded.spec.members()) {
      jobs.put(member.index(), new MemberJob(member, loaded.conf(member, outer)));
    }
    each(jobs.values(), MemberJob::setUp, loaded::evict);
  }

  @Override
  public void commitJob(JobContext context) throws IOException {
    Ledger ledger = requireNonNull(group).ledger;
    if (ledger.spoiled().isPresent()) {
      throw new IOException(ledger.spoiled().get());
    }
    each(
        jobs.values(),
        job -> {
          if (ledger.decide(job.member.index(), new Fate(Fate.Kind.COMMITTING, ""))) {
            job.commit();
            ledger.recordCommit(job.member.index(), "");
          }
        },
        (member, cause) -> ledger.recordCommit(member.index(), cause));
    abortJob(context, JobStatus.State.FAILED);
    ledger.finish();
  }

  /** Aborts the members that have not committed. */
  @Override
  public void abortJob(JobContext context, JobStatus.State state) throws IOException {
    if (group != null) {
      each(
          jobs.values().stream().filter(MemberJob::isOpen).toList(),
          job -> job.abort(state),
          (member, cause) -> LOG.warn("Cannot abort {}: {}", member.name(), cause));
    }
  }

  @Override
  public void setupTask(TaskAttemptContext context) throws IOException {
    Attempt.begin(context);
  }

  /**
   * The commit is what makes one attempt's counters the ones that count. An attempt that can have
   * no rival commits here, since asking for Hadoop's leave often costs a second's sleep.
   */
  @Override
  public boolean needsTaskCommit(TaskAttemptContext context) throws IOException {
    if (!Attempt.of(context.getConfiguration()).sharesJvm()) {
      return true;
    }
    commitTask(context);
    return false;
  }

  @Override
  public void commitTask(TaskAttemptContext context) throws IOException {
    try {
      Attempt.end(context).orElseThrow().commit(context::progress);
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  @Override
  public void abortTask(TaskAttemptContext context) throws IOException {
    Optional<Attempt> attempt = Attempt.end(context);
    try {
      if (attempt.isPresent()) {
        attempt.get().abort(context::progress);
      }
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  /** One member after the other, so that a crash interrupts at most one commit. */
  private void each(Collection<MemberJob> members, Step step, Crew.FailureHandler handler)
      throws IOException {
    try {
      for (MemberJob job : members) {
        Crew crew = new Crew(requireNonNull(group), 1, job::vouch);
        crew.add(job.member, job.conf, job.alive, crew.seat(), () -> step.apply(job));
        crew.run(handler);
      }
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  private static IOException interrupted(InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new IOException("interrupted", cause);
  }

  private interface Step {
    void apply(MemberJob job) throws Exception;
  }

  /** A member's job-level committer. */
  private static final class MemberJob {
    final MemberSpec member;
    final JobConf conf;
    final AtomicBoolean alive = new AtomicBoolean();
    private volatile @Nullable OutputCommitter open;

    MemberJob(MemberSpec member, JobConf conf) {
      this.member = member;
      this.conf = conf;
    }

    void setUp() throws IOException, InterruptedException, ClassNotFoundException {
      TaskAttemptContext first =
          new TaskAttemptContextImpl(
              conf, new TaskAttemptID(new TaskID(member.id(), TaskType.MAP, 0), 0));
      boolean newApi = member.reducers() > 0 ? conf.getUseNewReducer() : conf.getUseNewMapper();
      OutputCommitter committer =
          newApi
              ? ReflectionUtils.newInstance(first.getOutputFormatClass(), conf)
                  .getOutputCommitter(first)
              : conf.getOutputCommitter();
      open = committer;
      committer.setupJob(context());
    }

    /** Hadoop's own committers report no progress, and may rightly take long over many files. */
    void vouch() {
      OutputCommitter committer = open;
      if (committer != null && committer.getClass().getName().startsWith("org.apache.hadoop.")) {
        alive.set(true);
      }
    }

    boolean isOpen() {
      return open != null;
    }

    void commit() throws IOException {
      requireNonNull(open).commitJob(context());
      open = null;
    }

    void abort(JobStatus.State state) throws IOException {
      OutputCommitter committer = requireNonNull(open);
      open = null;
      committer.abortJob(context(), state);
    }

    private JobContext context() {
      return new org.apache.hadoop.mapred.JobContextImpl(conf, member.id());
    }
  }
}
