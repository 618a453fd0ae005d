package io.mrshare.benchmarks.jobs;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;

/**
 * Submits word counts at given times, each from a thread of its own, and prints how long each took.
 * Arguments: a file with a line for each job (its second, input folder and number of reducers, or
 * -1 for the second to follow the job before), and the output folder.
 */
public final class Arrivals {
  private Arrivals() {}

  public static void main(String[] args)
      throws IOException, InterruptedException, ExecutionException {
    ExecutorService threads = Executors.newCachedThreadPool();
    List<Future<String>> jobs = new ArrayList<>();
    long start = System.nanoTime();
    for (String line : Files.readAllLines(java.nio.file.Path.of(args[0]))) {
      String[] fields = line.split("\t", -1);
      double second = Double.parseDouble(fields[0]);
      if (second < 0 && !jobs.isEmpty()) {
        jobs.get(jobs.size() - 1).get();
      }
      TimeUnit.NANOSECONDS.sleep(start + (long) (second * 1e9) - System.nanoTime());
      String output = args[1] + "/job-" + jobs.size();
      jobs.add(threads.submit(() -> run(fields[1], output, Integer.parseInt(fields[2]))));
    }
    threads.shutdown();
    for (Future<String> job : jobs) {
      System.out.println(job.get());
    }
  }

  /** The seconds until {@code submit} has returned, and until the job is known to have ended. */
  private static String run(String input, String output, int reducers)
      throws IOException, InterruptedException, ClassNotFoundException {
    Job job = Counting.job(FilteredWordCount.Words.class, input, output);
    job.getConfiguration()
        .set(FilteredWordCount.LETTERS, reducers == 0 ? "q" : "abcdefghijklmnopqrstuvwxyz");
    job.setNumReduceTasks(reducers);
    job.setCombinerClass(IntSumReducer.class);
    long start = System.nanoTime();
    job.submit();
    long submitted = System.nanoTime();
    if (!job.waitForCompletion(true)) {
      throw new IOException(job.getJobID() + " has failed");
    }
    return String.format(
        Locale.ROOT,
        "took %s %.3f %.3f",
        job.getJobID(),
        (submitted - start) / 1e9,
        (System.nanoTime() - start) / 1e9);
  }
}
