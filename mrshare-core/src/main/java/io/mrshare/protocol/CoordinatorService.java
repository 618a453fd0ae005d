package io.mrshare.protocol;

import io.mrshare.coordinator.Coordinator;
import io.mrshare.coordinator.MemberService;
import io.mrshare.history.History;
import io.mrshare.report.Json;
import io.mrshare.report.State;
import io.mrshare.rpc.AccessKey;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Counters;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskCompletionEvent;
import org.apache.hadoop.mapreduce.TaskReport;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.mapreduce.v2.LogParams;
import org.apache.hadoop.security.Credentials;
import org.jspecify.annotations.Nullable;

/** The server's side of the protocol. */
final class CoordinatorService extends ClusterQueries implements CoordinatorProtocol {
  /** How many calls may wait at once; the server has more threads than this. */
  static final int WAITING_CALLS = 128;

  private final Coordinator coordinator;
  private final MemberService members;
  private final Semaphore waitingCalls = new Semaphore(WAITING_CALLS);
  final CompletableFuture<State> stopped = new CompletableFuture<>();
  volatile long lastContact = System.nanoTime();

  CoordinatorService(Coordinator coordinator, MemberService members) {
    super(members.engine());
    this.coordinator = coordinator;
    this.members = members;
  }

  @Override
  public void setDrivers(String[] names, String[] jars) {
    coordinator.setDrivers(
        IntStream.range(0, names.length)
            .boxed()
            .collect(Collectors.toMap(i -> names[i], i -> jars[i])));
  }

  @Override
  public void begin(Text history, boolean explain) throws IOException {
    coordinator.begin(Json.read(history.toString(), History.Entries.class), explain);
  }

  @Override
  public Text lessons() throws IOException {
    return new Text(Json.line(coordinator.lessons()));
  }

  @Override
  public Text snapshot(long revision, long waitMillis) throws IOException, InterruptedException {
    lastContact = System.nanoTime();
    return new Text(Json.line(coordinator.snapshot(revision, Duration.ofMillis(waitMillis))));
  }

  @Override
  public Text stop(State state) throws IOException, InterruptedException {
    try {
      coordinator.close();
      return snapshot(-1, 0);
    } finally {
      stopped.complete(state);
    }
  }

  @Override
  public JobID getNewJobID() throws IOException, InterruptedException {
    return members.newJobId(AccessKey.Caller.current());
  }

  @Override
  public JobStatus submitJob(JobID id, String folder, Credentials credentials) throws IOException {
    return members.submit(AccessKey.Caller.current(), id, folder, credentials);
  }

  @Override
  public @Nullable JobStatus getJobStatus(JobID id) throws InterruptedException {
    return members.status(AccessKey.Caller.current(), id, Duration.ZERO);
  }

  @Override
  public @Nullable JobStatus awaitJob(JobID id) throws InterruptedException {
    if (!waitingCalls.tryAcquire()) {
      return getJobStatus(id);
    }
    try {
      return members.status(AccessKey.Caller.current(), id, Duration.ofSeconds(2));
    } finally {
      waitingCalls.release();
    }
  }

  @Override
  public JobStatus[] getAllJobs() {
    return members.all();
  }

  @Override
  public void killJob(JobID id) throws IOException, InterruptedException {
    members.kill(id);
  }

  @Override
  public void setJobPriority(JobID id, String priority) throws IOException, InterruptedException {
    members.setPriority(id, priority);
  }

  @Override
  public boolean killTask(TaskAttemptID attempt, boolean shouldFail)
      throws IOException, InterruptedException {
    return members.tasks(attempt.getJobID()).kill(attempt, shouldFail);
  }

  @Override
  public Counters getJobCounters(JobID id) throws IOException, InterruptedException {
    return members.tasks(id).counters();
  }

  @Override
  public TaskReport[] getTaskReports(JobID id, TaskType type)
      throws IOException, InterruptedException {
    return members.tasks(id).reports(type).toArray(TaskReport[]::new);
  }

  @Override
  public TaskCompletionEvent[] getTaskCompletionEvents(JobID id, int from, int max)
      throws IOException, InterruptedException {
    return members.events(id, from, max).toArray(TaskCompletionEvent[]::new);
  }

  @Override
  public String[] getTaskDiagnostics(TaskAttemptID attempt)
      throws IOException, InterruptedException {
    return members.tasks(attempt.getJobID()).diagnostics(attempt).toArray(String[]::new);
  }

  @Override
  public LogParams getLogFileParams(JobID id, @Nullable TaskAttemptID attempt)
      throws IOException, InterruptedException {
    return members.tasks(id).logs(attempt);
  }

  @Override
  public String[] getLogLocation(JobID id, @Nullable TaskAttemptID attempt)
      throws IOException, InterruptedException {
    LogParams log = getLogFileParams(id, attempt);
    return new String[] {
      log.getContainerId(), log.getApplicationId(), log.getNodeId(), log.getOwner()
    };
  }
}
