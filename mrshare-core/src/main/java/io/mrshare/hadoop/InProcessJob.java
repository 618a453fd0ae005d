package io.mrshare.hadoop;

import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.mapred.AMFeedback;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.MapOutputFile;
import org.apache.hadoop.mapred.MapTask;
import org.apache.hadoop.mapred.ReduceTask;
import org.apache.hadoop.mapred.Task;
import org.apache.hadoop.mapred.TaskAttemptID;
import org.apache.hadoop.mapred.TaskID;
import org.apache.hadoop.mapred.TaskUmbilicalProtocol;
import org.apache.hadoop.mapreduce.JobContext;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.OutputCommitter;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.mapreduce.split.JobSplit;
import org.apache.hadoop.util.ReflectionUtils;

/**
 * Runs Hadoop's map and reduce tasks for a job of the new API in this JVM, each once. Unlike the
 * local runner it parses no job.xml, and leaves nothing registered.
 */
public final class InProcessJob {
  /** How many tasks of each type run at a time. */
  public static final String MAP_SLOTS = "mapreduce.local.map.tasks.maximum";

  public static final String REDUCE_SLOTS = "mapreduce.local.reduce.tasks.maximum";

  /**
   * Of a task that sorts, Hadoop counts this part as the mapping, or as done before the reducing.
   */
  private static final float TWO_PHASES = 0.667f;

  private final JobConf conf;
  private final JobID id;
  private final List<Attempt> maps = new ArrayList<>();
  private final List<Attempt> reduces = new ArrayList<>();
  private final Map<TaskAttemptID, MapOutputFile> mapOutputs = new ConcurrentHashMap<>();
  private volatile boolean failed;

  /**
   * A task at one moment. Times are zero until they have come.
   *
   * @param progress of its function alone
   */
  public record TaskState(
      org.apache.hadoop.mapreduce.TaskID id, float progress, long start, long finish) {}

  /**
   * Each split is the name of its class and then its fields. They are written to {@code splitFile}.
   */
  public InProcessJob(JobConf conf, JobID id, List<BytesWritable> splits, File splitFile)
      throws IOException {
    this.conf = conf;
    this.id = id;
    String location = new Path(splitFile.toURI()).toString();
    try (DataOutputStream out =
        new DataOutputStream(new BufferedOutputStream(new FileOutputStream(splitFile)))) {
      for (BytesWritable split : splits) {
        maps.add(
            new Attempt(
                new MapTask(
                    "",
                    attempt(TaskType.MAP, maps.size()),
                    maps.size(),
                    new JobSplit.TaskSplitIndex(location, out.size()),
                    1)));
        out.write(split.getBytes(), 0, split.getLength());
      }
    }
    for (int i = 0; i < conf.getNumReduceTasks(); i++) {
      ReduceTask reduce = new ReduceTask("", attempt(TaskType.REDUCE, i), i, maps.size(), 1);
      reduce.setLocalMapFiles(mapOutputs);
      reduces.add(new Attempt(reduce));
    }
  }

  /** Throws what has failed the job, once that has been aborted. */
  public void run() throws IOException, ClassNotFoundException, InterruptedException {
    org.apache.hadoop.mapreduce.TaskAttemptContext first =
        new org.apache.hadoop.mapreduce.task.TaskAttemptContextImpl(conf, attempt(TaskType.MAP, 0));
    OutputCommitter committer =
        ReflectionUtils.newInstance(first.getOutputFormatClass(), conf).getOutputCommitter(first);
    JobContext job = new org.apache.hadoop.mapreduce.task.JobContextImpl(conf, id);
    try {
      committer.setupJob(job);
      runAll(maps, conf.getInt(MAP_SLOTS, 1));
      runAll(reduces, conf.getInt(REDUCE_SLOTS, 1));
      committer.commitJob(job);
    } catch (Throwable e) {
      try {
        committer.abortJob(job, JobStatus.State.FAILED);
      } catch (IOException second) {
        e.addSuppressed(second);
      }
      throw e;
    }
  }

  /** For any thread. */
  public List<TaskState> tasks(TaskType type) {
    return (type == TaskType.MAP ? maps : reduces).stream().map(Attempt::state).toList();
  }

  private TaskAttemptID attempt(TaskType type, int number) {
    return new TaskAttemptID(new TaskID(id, type, number), 0);
  }

  private void runAll(List<Attempt> attempts, int slots) throws IOException, InterruptedException {
    ExecutorService threads = Executors.newFixedThreadPool(slots);
    try {
      for (Future<Boolean> attempt : threads.invokeAll(attempts)) {
        attempt.get();
      }
    } catch (ExecutionException e) {
      throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
    } finally {
      threads.shutdown();
    }
  }

  /**
   * A parent that knows every task, and lets each commit. The shuffle has the maps' files, and
   * needs no events.
   */
  private static TaskUmbilicalProtocol umbilical() {
    AMFeedback found = new AMFeedback();
    found.setTaskFound(true);
    Map<String, Object> answers =
        Map.of(
            "statusUpdate",
            found,
            "canCommit",
            true,
            "getMapCompletionEvents",
            new org.apache.hadoop.mapred.MapTaskCompletionEventsUpdate(
                org.apache.hadoop.mapred.TaskCompletionEvent.EMPTY_ARRAY, false));
    return (TaskUmbilicalProtocol)
        java.lang.reflect.Proxy.newProxyInstance(
            InProcessJob.class.getClassLoader(),
            new Class<?>[] {TaskUmbilicalProtocol.class},
            (proxy, method, args) -> answers.get(method.getName()));
  }

  private final class Attempt implements Callable<Boolean> {
    private final Task task;
    private volatile long start;
    private volatile long finish;

    Attempt(Task task) {
      this.task = task;
    }

    @Override
    public Boolean call() throws IOException, ClassNotFoundException, InterruptedException {
      if (failed) {
        return false;
      }
      start = System.currentTimeMillis();
      try {
        JobConf own = new JobConf(conf);
        own.setStrings(
            MRConfig.LOCAL_DIR,
            Arrays.stream(conf.getLocalDirs())
                .map(folder -> folder + "/" + task.getTaskID())
                .toArray(String[]::new));
        task.localizeConfiguration(own);
        task.setConf(own);
        if (task.isMapTask()) {
          mapOutputs.put(task.getTaskID(), task.getMapOutputFile());
        }
        task.run(own, umbilical());
        finish = System.currentTimeMillis();
        return true;
      } finally {
        if (finish == 0) {
          failed = true;
        }
      }
    }

    TaskState state() {
      long ended = finish;
      float whole = task.getProgress().get();
      float own =
          task.isMapTask()
              ? whole / (reduces.isEmpty() ? 1 : TWO_PHASES)
              : (whole - TWO_PHASES) / (1 - TWO_PHASES);
      return new TaskState(
          task.getTaskID().getTaskID(),
          ended > 0 ? 1 : Math.max(0, Math.min(1, own)),
          start,
          ended);
    }
  }
}
