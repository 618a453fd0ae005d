package io.mrshare.coordinator.members;

import io.mrshare.coordinator.engine.RecordedTasks;
import io.mrshare.coordinator.engine.Tasks;
import io.mrshare.coordinator.reuse.Reuse;
import io.mrshare.protocol.job.JobProgress;
import io.mrshare.store.history.Knowledge;
import java.io.IOException;
import org.apache.hadoop.mapreduce.JobPriority;
import org.jspecify.annotations.Nullable;

/**
 * All that changes in a member, at one moment. Times are in milliseconds since 1970, and zero where
 * they are not known.
 */
public record MemberSnapshot(
    MemberState state,
    JobProgress progress,
    long finished,
    Requests requests,
    MemberCode code,
    Waiting waiting,
    Plan plan,
    Run run,
    Results results) {
  /** Of a member that has just been submitted. */
  static final MemberSnapshot NEW =
      new MemberSnapshot(
          MemberState.WAITING,
          JobProgress.NONE,
          0,
          new Requests(false, JobPriority.DEFAULT),
          MemberCode.NOT_ANALYSED,
          new Waiting("", false, 0, null, 0),
          new Plan(null, "", 0, 0),
          new Run(RecordedTasks::none, false, "", 0),
          new Results(null, false, false));

  /** What its client has asked for. */
  public record Requests(boolean kill, JobPriority priority) {}

  /**
   * How it waits.
   *
   * @param noRoundReason why it waits for no round, or empty text
   * @param heldBack whether it has waited in a way that lets another job write its output folder
   * @param dissolvedGroup the one that it was queued in when it went back to be planned again
   * @param until how long it waits for others, where the service has no fixed window
   */
  public record Waiting(
      String noRoundReason,
      boolean heldBack,
      long firstQueued,
      @Nullable PlannedGroup dissolvedGroup,
      long until) {
    public Waiting withUntil(long next) {
      return new Waiting(noRoundReason, heldBack, firstQueued, dissolvedGroup, next);
    }

    public Waiting withNoRoundReason(String next) {
      return new Waiting(next, heldBack, firstQueued, dissolvedGroup, until);
    }

    public Waiting withHeldBack(boolean next) {
      return new Waiting(noRoundReason, next, firstQueued, dissolvedGroup, until);
    }

    public Waiting withFirstQueued(long next) {
      return new Waiting(noRoundReason, heldBack, next, dissolvedGroup, until);
    }

    public Waiting withDissolvedGroup(@Nullable PlannedGroup next) {
      return new Waiting(noRoundReason, heldBack, firstQueued, next, until);
    }
  }

  /**
   * What it was last planned with.
   *
   * @param sampleNote why it has no sample, or empty text
   * @param end when its group is expected to end
   * @param explainedSeconds for {@code explain}: how long after its planning it would end
   */
  public record Plan(
      @Nullable Knowledge knowledge, String sampleNote, long end, double explainedSeconds) {
    public Plan withKnowledge(@Nullable Knowledge next) {
      return new Plan(next, sampleNote, end, explainedSeconds);
    }

    public Plan withSampleNote(String next) {
      return new Plan(knowledge, next, end, explainedSeconds);
    }

    public Plan withEnd(long next) {
      return new Plan(knowledge, sampleNote, next, explainedSeconds);
    }

    public Plan withExplainedSeconds(double next) {
      return new Plan(knowledge, sampleNote, end, next);
    }
  }

  /**
   * Its latest run.
   *
   * @param mapsEnd when the maps will end at their rate so far
   */
  public record Run(TaskSource tasks, boolean merged, String trackingUrl, long mapsEnd) {
    public Run withTasks(TaskSource tasks, boolean merged) {
      return new Run(tasks, merged, trackingUrl, mapsEnd);
    }

    /** With empty text for a URL, it keeps the one that it has. */
    public Run withProgress(String url, long mapsEnd) {
      return new Run(tasks, merged, url.isEmpty() ? trackingUrl : url, mapsEnd);
    }
  }

  /**
   * What its runs have left.
   *
   * @param reuse from its first planning on, if it asks for reuse
   * @param mismatched whether splitting has changed its output in this run, so that what its split
   *     tasks have made cannot be trusted
   * @param outputShared whether its output folder holds someone else's files too
   */
  public record Results(@Nullable Reuse reuse, boolean mismatched, boolean outputShared) {
    public Results withReuse(@Nullable Reuse next) {
      return new Results(next, mismatched, outputShared);
    }

    public Results withMismatched(boolean next) {
      return new Results(reuse, next, outputShared);
    }

    public Results withOutputShared(boolean next) {
      return new Results(reuse, mismatched, next);
    }
  }

  /** Gives the member's tasks as they are now. */
  public interface TaskSource {
    Tasks get() throws IOException, InterruptedException;
  }

  MemberSnapshot withState(MemberState next) {
    return new MemberSnapshot(
        next, progress, finished, requests, code, waiting, plan, run, results);
  }

  /** An outcome is final. */
  MemberSnapshot withProgress(JobProgress next, long now) {
    return progress.hasEnded()
        ? this
        : new MemberSnapshot(
            state, next, next.hasEnded() ? now : 0, requests, code, waiting, plan, run, results);
  }

  MemberSnapshot withRequests(Requests next) {
    return new MemberSnapshot(state, progress, finished, next, code, waiting, plan, run, results);
  }

  MemberSnapshot withCode(MemberCode next) {
    return new MemberSnapshot(
        state, progress, finished, requests, next, waiting, plan, run, results);
  }

  MemberSnapshot withWaiting(Waiting next) {
    return new MemberSnapshot(state, progress, finished, requests, code, next, plan, run, results);
  }

  MemberSnapshot withPlan(Plan next) {
    return new MemberSnapshot(
        state, progress, finished, requests, code, waiting, next, run, results);
  }

  MemberSnapshot withRun(Run next) {
    return new MemberSnapshot(
        state, progress, finished, requests, code, waiting, plan, next, results);
  }

  MemberSnapshot withResults(Results next) {
    return new MemberSnapshot(state, progress, finished, requests, code, waiting, plan, run, next);
  }
}
