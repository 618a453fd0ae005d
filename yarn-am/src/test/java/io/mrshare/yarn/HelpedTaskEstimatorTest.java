package io.mrshare.yarn;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.RETURNS_DEEP_STUBS;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import io.mrshare.protocol.ranges.HelpedFlag;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TypeConverter;
import org.apache.hadoop.mapreduce.v2.api.records.TaskAttemptId;
import org.apache.hadoop.mapreduce.v2.app.AppContext;
import org.apache.hadoop.mapreduce.v2.app.job.Job;
import org.apache.hadoop.mapreduce.v2.app.job.event.TaskAttemptStatusUpdateEvent.TaskAttemptStatus;
import org.junit.jupiter.api.Test;

class HelpedTaskEstimatorTest {
  @Test
  void aTaskIsSpeculatedOnOnlyOnceItIsNeitherNewNorCovered() {
    TaskAttemptId attempt =
        TypeConverter.toYarn(TaskAttemptID.forName("attempt_1_0001_m_000000_0"));
    AppContext context = mock(AppContext.class, RETURNS_DEEP_STUBS);
    Job job = context.getJob(attempt.getTaskId().getJobId());
    when(context.getAllJobs()).thenReturn(Map.of(attempt.getTaskId().getJobId(), job));
    when(job.getCompletedMaps()).thenReturn(1);
    when(job.getTotalMaps()).thenReturn(2);
    when(job.getTask(attempt.getTaskId()).getType()).thenReturn(attempt.getTaskId().getTaskType());
    HelpedTaskEstimator estimator = new HelpedTaskEstimator();
    estimator.contextualize(new Configuration(false), context);
    TaskAttemptStatus status = new TaskAttemptStatus();
    status.id = attempt;
    estimator.enrollAttempt(status, 0);
    HelpedFlag cover = new HelpedFlag();
    cover.renew();

    List<Boolean> spared = new ArrayList<>();
    for (long second : List.of(10, 30, 40, 50)) {
      status.stateString = (second == 40 ? cover.statusLine() : "") + " > map";
      estimator.updateAttempt(status, second * 1000);
      when(context.getClock().getTime()).thenReturn(second * 1000);
      spared.add(estimator.thresholdRuntime(attempt.getTaskId()) == Long.MAX_VALUE);
    }
    assertThat(spared).containsExactly(true, false, true, false);
  }
}
