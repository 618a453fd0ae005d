package io.mrshare.task.members;

import io.mrshare.protocol.group.MemberSpec;
import java.io.IOException;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.TaskAttemptID;

/**
 * Makes each member's own task, configuration and threads within one attempt of a group's task.
 *
 * @param conf the group's, on this node
 * @param heartbeat tells Hadoop that the task is alive
 * @param inOwner false in a helper, where a fault of the JVM says nothing about the group's
 */
public record MemberTasks(
    LoadedGroup group, JobConf conf, TaskAttemptID attempt, Runnable heartbeat, boolean inOwner) {
  public MemberSpec memberOf(int tracker) {
    return group.spec.memberOf(attempt.getTaskType(), tracker);
  }

  public JobConf conf(MemberSpec member) throws IOException {
    return group.conf(member, conf);
  }

  /** With new classes, for a thread that must share nothing with the member's own. */
  public JobConf confApart(MemberSpec member) throws IOException {
    return group.confApart(member, conf);
  }

  public MemberTask newTask(MemberSpec member, JobConf memberConf, int number) {
    return new MemberTask(member, memberConf, attempt.getTaskType(), number, attempt.getId());
  }

  /** One in which as many members compute at a time as the group may have. */
  public ThreadSupervisor supervisor() {
    return supervisor(group.threads());
  }

  public ThreadSupervisor supervisor(int threads) {
    return new ThreadSupervisor(group, threads, heartbeat, inOwner);
  }
}
