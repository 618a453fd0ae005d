package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.collect.Runs;
import io.mrshare.collect.TaggedRecords;
import io.mrshare.group.MemberSpec;
import java.io.IOException;
import java.util.function.Predicate;
import org.apache.hadoop.mapreduce.Reducer;

/** The reduce task of a group: one member's partition after another, as their tags come by. */
public final class MergedReducer extends Reducer<Object, Object, Object, Object> {
  @Override
  public void run(Context context) throws IOException, InterruptedException {
    Attempt attempt = Attempt.of(context.getConfiguration());
    Group group = attempt.group;
    MergedShuffle.Output shuffled = requireNonNull(attempt.shuffled);
    TaggedRecords records = shuffled.records();
    Predicate<MemberSpec> present = group.present();
    for (int tag : group.spec.tagsOf(attempt.id.getTaskID().getId())) {
      MemberSpec member = group.spec.memberOfTag(tag);
      if (present.test(member)) {
        if (!group.spec.oneJvm()) {
          // Alone, each partition would have had a JVM of its own.
          group.forgetClasses(member);
        }
        MemberTask task =
            attempt.newTask(member, group.conf(member, attempt.conf), tag - member.firstTag());
        task.reporter.followProgress(records::progress);
        Runs runs = records.open(tag);
        Crew crew = new Crew(group, 1, () -> shuffled.progress().accept(records.progress()));
        crew.add(member, task.conf, task.alive, crew.seat(), () -> MemberReduce.run(task, runs));
        if (crew.run(group::evict).isEmpty()) {
          attempt.finished(task);
        } else {
          present = group.present();
        }
      }
    }
  }
}
