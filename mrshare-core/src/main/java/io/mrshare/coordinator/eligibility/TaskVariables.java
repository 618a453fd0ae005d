package io.mrshare.coordinator.eligibility;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskType;

/** The environment variables of a job's tasks that it can keep for itself in a group. */
public final class TaskVariables {
  /** The shell, the JVM, the C library or Hadoop's shared classes read these. */
  private static final Pattern OF_PROCESS =
      Pattern.compile(
          "TZ|LANG(UAGE)?|PATH|CLASSPATH|HOME|USER|LOGNAME|SHELL|PWD|TMPDIR|STD(OUT|ERR)_LOGFILE_ENV"
              + "|(LC|LD|_?JAVA|JDK|JVM|MALLOC|GLIBC|HADOOP|YARN|MAPRED|NM|CONTAINER|LOCAL|LOG|APP|AWS|AZURE|GOOGLE|OPENSSL)_.*|KRB5.*|(?i:.*_proxy)");

  /** With a value that neither Hadoop nor the container's shell would change. */
  private static final Pattern PLAIN =
      Pattern.compile("([A-Za-z_]\\w*)=([^$`\"'\\\\{<\\p{Cntrl}]+)");

  private TaskVariables() {}

  /** A stage has none, since its classes are every member's. */
  public static Map<String, String> own(JobConf job, TaskType type) {
    List<String> entries = new ArrayList<>(listed(job, type));
    job.getValByRegex("^" + Pattern.quote(key(type) + "."))
        .keySet()
        .forEach(key -> entries.add(key.substring(key(type).length() + 1) + "=" + job.getRaw(key)));
    Map<String, String> own = new TreeMap<>();
    for (String entry : entries) {
      Matcher plain = PLAIN.matcher(entry);
      if (plain.matches()
          && entries.stream().filter(any -> any.startsWith(plain.group(1) + "=")).count() == 1
          && isUnseenByHadoop(plain.group(1), job)) {
        own.put(plain.group(1), plain.group(2));
      }
    }
    return own;
  }

  /** Those that all tasks of these jobs have alike, and their JVM can therefore have. */
  public static Set<String> common(List<JobConf> jobs) {
    Map<String, String> common = own(jobs.get(0), TaskType.MAP);
    for (JobConf job : common.isEmpty() ? List.<JobConf>of() : jobs) {
      common.entrySet().retainAll(own(job, TaskType.MAP).entrySet());
      if (job.getNumReduceTasks() > 0) {
        common.entrySet().retainAll(own(job, TaskType.REDUCE).entrySet());
      }
    }
    return common.keySet();
  }

  /** Takes a job's own variables out of its settings, but for those that are {@code kept}. */
  static void remove(JobConf job, Set<String> kept) {
    for (TaskType type : List.of(TaskType.MAP, TaskType.REDUCE)) {
      Set<String> names = new HashSet<>(own(job, type).keySet());
      names.removeAll(kept);
      String rest =
          listed(job, type).stream()
              .filter(entry -> !names.contains(entry.split("=", -1)[0]))
              .collect(Collectors.joining(","));
      names.forEach(name -> job.unset(key(type) + "." + name));
      if (rest.isEmpty()) {
        job.unset(key(type));
      } else {
        job.set(key(type), rest);
      }
    }
    job.unset(JobConf.MAPRED_TASK_ENV);
  }

  /** Commas may be quoted, so a list with a quote stays one entry. */
  private static List<String> listed(JobConf job, TaskType type) {
    String list =
        requireNonNullElse(
            job.getRaw(key(type)), requireNonNullElse(job.getRaw(JobConf.MAPRED_TASK_ENV), ""));
    return list.isEmpty()
        ? List.of()
        : list.matches("(?s).*[\"'].*") ? List.of(list) : List.of(list.split(",", -1));
  }

  private static boolean isUnseenByHadoop(String name, JobConf job) {
    if (OF_PROCESS.matcher(name).matches() || job.get(SoloRules.HIVE_PLAN) != null) {
      return false;
    }
    Pattern use = Pattern.compile("(\\$\\{?(env\\.)?|\\{\\{)" + name + "\\b");
    for (Map.Entry<String, String> setting : job) {
      if (use.matcher(setting.getValue()).find()
          || (setting.getKey().startsWith(MRJobConfig.MAPRED_ADMIN_USER_ENV)
              && setting.toString().contains(name + "="))) {
        return false;
      }
    }
    return true;
  }

  private static String key(TaskType type) {
    return type == TaskType.MAP ? MRJobConfig.MAP_ENV : MRJobConfig.REDUCE_ENV;
  }
}
