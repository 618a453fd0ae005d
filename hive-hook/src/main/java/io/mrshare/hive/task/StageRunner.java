package io.mrshare.hive.task;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import org.apache.hadoop.hive.ql.exec.MapredContext;
import org.apache.hadoop.hive.ql.exec.Utilities;
import org.apache.hadoop.hive.ql.io.IOContextMap;
import org.apache.hadoop.io.Writable;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.MapRunnable;
import org.apache.hadoop.mapred.OutputCollector;
import org.apache.hadoop.mapred.RecordReader;
import org.apache.hadoop.mapred.Reporter;
import org.jspecify.annotations.Nullable;

/**
 * Takes the place of Hive's mapper. That one notes in a static field that its LIMIT is reached,
 * whereupon Hive's readers end the input of every query in the JVM.
 */
public final class StageRunner implements MapRunnable<Object, Object, Object, Object> {
  private @Nullable JobConf conf;

  @Override
  public void configure(JobConf job) {
    conf = job;
  }

  @Override
  public void run(
      RecordReader<Object, Object> input, OutputCollector<Object, Object> output, Reporter reporter)
      throws IOException {
    JobConf job = requireNonNull(conf);
    MapredContext.init(true, new JobConf(job)).setReporter(reporter);
    try {
      Operators operators = new Operators(Utilities.getMapWork(job), job);
      operators.connect(output, reporter);
      Object key = input.createKey();
      Writable record = (Writable) input.createValue();
      // After a failure the files stay unfinished, and the coordinator removes them.
      boolean wanted = true;
      while (wanted && input.next(key, record)) {
        wanted = operators.take(record);
      }
      operators.close(IOContextMap.get(job).getIOExceptions());
      operators.count(reporter, job);
    } catch (IOException | RuntimeException e) {
      throw e;
    } catch (Exception e) {
      Throwable cause = org.apache.commons.lang3.exception.ExceptionUtils.getRootCause(e);
      throw new IOException(
          cause.getClass() == IOException.class ? cause.getMessage() : cause.toString(), e);
    } finally {
      MapredContext.close();
      Plans.forget(job);
    }
  }
}
