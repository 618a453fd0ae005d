package io.mrshare.store.history;

import java.util.Set;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;

/** The settings that Pig and Oozie write anew each time they launch the same job. */
final class LauncherSettings {
  /** Pig's own, and the system properties that it copies from its JVM. */
  private static final Pattern PIG_KEY = Pattern.compile("(pig|mapreduce\\.workflow|os|user)\\..*");

  /** The script's line and column for each of the job's operators. */
  private static final String PIG_OPERATORS = "pig.alias.location";

  /**
   * These say which job of which script it is. The script is the text before its parameters are
   * filled in. Pig's other settings are serialized plans with temporary paths, times and ids.
   */
  private static final Set<String> PIG_IDENTITY =
      Set.of("pig.script", PIG_OPERATORS, "pig.job.feature");

  private static final String OOZIE_WORKFLOW = "oozie.job.id";

  private LauncherSettings() {}

  static boolean changesWithEachLaunch(String key, Configuration conf) {
    if (PIG_KEY.matcher(key).matches()) {
      return !PIG_IDENTITY.contains(key) && conf.getRaw(PIG_OPERATORS) != null;
    }
    return key.startsWith("oozie.") && conf.getRaw(OOZIE_WORKFLOW) != null;
  }
}
