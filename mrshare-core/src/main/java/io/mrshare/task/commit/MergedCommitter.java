package io.mrshare.task.commit;

import static java.util.Objects.requireNonNull;

import io.mrshare.protocol.group.Fate;
import io.mrshare.protocol.group.Ledger;
import io.mrshare.protocol.group.MemberSpec;
import io.mrshare.protocol.workers.GroupWork;
import io.mrshare.task.isolation.JarRules;
import io.mrshare.task.isolation.JvmState;
import io.mrshare.task.isolation.LocalFiles;
import io.mrshare.task.members.GroupAttempt;
import io.mrshare.task.members.LoadedGroup;
import io.mrshare.task.members.MemberThread;
import io.mrshare.task.members.ThreadSupervisor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.hadoop.conf.Configuration;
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
  private @Nullable LoadedGroup group;

  @Override
  public void setupJob(JobContext context) throws IOException {
    LoadedGroup loaded = LoadedGroup.load(context.getConfiguration());
    group = loaded;
    JobConf outer = new JobConf(context.getConfiguration());
    for (MemberSpec member : loaded.spec.members()) {
      Optional<String> obstacle = JarRules.obstacle(loaded.loader(member));
      if (obstacle.isPresent()) {
        loaded.evict(member, obstacle.get());
      } else {
        MemberJob job = new MemberJob(member, loaded.conf(member, outer));
        jobs.put(member.index(), job);
        try {
          supervisorFor(job, job::setUp).run(loaded::evict);
        } catch (InterruptedException e) {
          throw interrupted(e);
        }
      }
    }
  }

  /** One member after the other, so that a crash interrupts at most one commit. */
  @Override
  public void commitJob(JobContext context) throws IOException {
    Ledger ledger = requireNonNull(group).ledger;
    if (ledger.spoiled().isPresent()) {
      throw new IOException(ledger.spoiled().get());
    }
    List<MemberJob> waiting = new ArrayList<>(jobs.values());
    while (!waiting.isEmpty()) {
      MemberJob job = waiting.remove(0);
      if (ledger.decide(job.member.index(), new Fate(Fate.Kind.COMMITTING, ""))) {
        Optional<String> change = commit(job, context.getConfiguration());
        if (change.isPresent() && !waiting.isEmpty()) {
          ledger.spoil(change.get());
          throw new IOException(change.get());
        }
      }
    }
    abortJob(context, JobStatus.State.FAILED);
    ledger.finish();
  }

  /** Aborts the members that have not committed. */
  @Override
  public void abortJob(JobContext context, JobStatus.State state) throws IOException {
    if (group != null) {
      for (MemberJob job : jobs.values().stream().filter(MemberJob::isOpen).toList()) {
        end(
            job,
            () -> job.abort(state),
            (member, cause) -> LOG.warn("Cannot abort {}: {}", member.name(), cause));
      }
    }
  }

  @Override
  public void setupTask(TaskAttemptContext context) throws IOException {
    GroupAttempt.begin(context);
  }

  /**
   * The commit is what makes one attempt's counters the ones that count. An attempt that can have
   * no rival commits here, since asking for Hadoop's leave often costs a second's sleep.
   */
  @Override
  public boolean needsTaskCommit(TaskAttemptContext context) throws IOException {
    GroupAttempt attempt = GroupAttempt.of(context.getConfiguration());
    attempt.checkSucceeded();
    if (!attempt.sharesJvm()) {
      return true;
    }
    commitTask(context);
    return false;
  }

  @Override
  public void commitTask(TaskAttemptContext context) throws IOException {
    try {
      GroupAttempt.end(context).orElseThrow().commit(context::progress);
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  @Override
  public void abortTask(TaskAttemptContext context) throws IOException {
    Optional<GroupAttempt> attempt = GroupAttempt.end(context);
    try {
      if (attempt.isPresent()) {
        attempt.get().abort(context::progress);
      }
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  /** Returns what it has changed in the JVM, and the next member would see. */
  private Optional<String> commit(MemberJob job, Configuration outer) throws IOException {
    LoadedGroup loaded = requireNonNull(group);
    JvmState before = new JvmState();

    AtomicReference<String> error = new AtomicReference<>("");
    end(job, job::commit, (member, cause) -> error.set(cause));

    if (loaded.spec.oneJvm()) {
      java.nio.file.Path drivers = java.nio.file.Path.of(outer.getRaw(GroupWork.DRIVERS_DIRECTORY));
      loaded.loader(job.member).returnFiles(drivers);
      LocalFiles.returnNewFiles(drivers);
    }
    loaded.ledger.recordCommit(job.member.index(), requireNonNull(error.get()));
    return before
        .restore()
        .map(change -> "it " + change)
        .or(loaded.environment(job.member)::lastingChange)
        .map(change -> "in the commit of " + job.member.name() + ", " + change);
  }

  private void end(MemberJob job, MemberThread.Work step, ThreadSupervisor.FailureHandler handler)
      throws IOException {
    requireNonNull(group).environment(job.member).beginEnding();
    try {
      supervisorFor(job, step).runUnchecked(handler);
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  private ThreadSupervisor supervisorFor(MemberJob job, MemberThread.Work step) {
    ThreadSupervisor supervisor = new ThreadSupervisor(requireNonNull(group), 1, job::vouch);
    supervisor.add(job.member, job.conf, job.alive, supervisor.seat(), step);
    return supervisor;
  }

  private static IOException interrupted(InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new IOException("interrupted", cause);
  }

  /** A member's job-level committer. */
  private static final class MemberJob {
    final MemberSpec member;
    final JobConf conf;
    final AtomicBoolean alive = new AtomicBoolean();
    private volatile @Nullable OutputCommitter open;
    private volatile boolean committing;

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

    /** A job commit has no timeout. A set-up that hangs is tried again, with the member alone. */
    void vouch() {
      if (committing) {
        alive.set(true);
      }
    }

    boolean isOpen() {
      return open != null;
    }

    void commit() throws IOException {
      committing = true;
      try {
        requireNonNull(open).commitJob(context());
      } finally {
        committing = false;
      }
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
