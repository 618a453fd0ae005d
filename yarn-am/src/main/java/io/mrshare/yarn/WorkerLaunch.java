package io.mrshare.yarn;

import io.mrshare.coordinator.engine.WorkerSpec;
import io.mrshare.protocol.group.TaskClasses;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.yarn.api.ApplicationConstants;
import org.apache.hadoop.yarn.api.records.ContainerLaunchContext;

/** The container of a worker: that of its tasks, with another main class. */
final class WorkerLaunch {
  /** In the container's folder, so that the node removes it whatever becomes of the worker. */
  private static final String OWN_FOLDER = ".mrshare-worker";

  private WorkerLaunch() {}

  /** {@code jar} is MRShare's own, and {@code key} the pool's. */
  static ContainerLaunchContext context(
      WorkerSpec spec, List<String> arguments, Path jar, Credentials key) throws IOException {
    Configuration conf = new Configuration(spec.conf());
    // The jobs' own jars come later, each in its class loader.
    List.of(MRJobConfig.CLASSPATH_FILES, MRJobConfig.CLASSPATH_ARCHIVES).forEach(conf::unset);
    Map<String, String> environment =
        MasterLaunch.environment(
            conf,
            MRJobConfig.MAPRED_ADMIN_USER_ENV,
            WorkerSpec.environmentKey(spec.conf(), spec.type()));
    String command =
        MasterLaunch.command(
            spec.jvmOptions().replace("@taskid@", arguments.get(0)),
            String.join(
                " ",
                TaskClasses.WORKER_MAIN,
                String.join(" ", arguments),
                OWN_FOLDER,
                ApplicationConstants.LOG_DIR_EXPANSION_VAR,
                ApplicationConstants.Environment.USER.$$()));
    Credentials credentials = MasterLogin.forWorker(conf, jar);
    credentials.addAll(key);
    // With its process id, each task would read all of /proc for counters that nobody gets.
    return ContainerLaunchContext.newInstance(
        MasterLaunch.resources(jar, conf),
        environment,
        List.of("JVM_PID=-1 " + command),
        null,
        MasterLaunch.tokens(credentials),
        null);
  }
}
