package io.mrshare.yarn;

import io.mrshare.task.jvm.HelperMain;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.yarn.api.ApplicationConstants;
import org.apache.hadoop.yarn.api.records.ContainerLaunchContext;
import org.apache.hadoop.yarn.api.records.LocalResource;
import org.apache.hadoop.yarn.api.records.LocalResourceType;

/**
 * The container of a helper: that of the JVM which runs the group's tasks of its type, with another
 * main class.
 */
record HelperLaunch(JobConf conf, TaskType type) {
  org.apache.hadoop.yarn.api.records.Resource size() {
    return isUber()
        ? org.apache.hadoop.yarn.api.records.Resource.newInstance(
            conf.getInt(MRJobConfig.MR_AM_VMEM_MB, MRJobConfig.DEFAULT_MR_AM_VMEM_MB),
            conf.getInt(MRJobConfig.MR_AM_CPU_VCORES, 1))
        : org.apache.hadoop.yarn.api.records.Resource.newInstance(
            conf.getMemoryRequired(type), conf.getInt(ofTask(MRJobConfig.MAP_CPU_VCORES), 1));
  }

  /** With the group's cache: its description, and its members' jars, files and archives. */
  @SuppressWarnings("deprecation")
  ContainerLaunchContext context(String name, Credentials credentials) throws IOException {
    Map<String, LocalResource> resources = new HashMap<>();
    org.apache.hadoop.mapreduce.v2.util.MRApps.setupDistributedCache(conf, resources);
    Path jar = new Path(conf.getJar());
    resources.put(
        MasterLaunch.JAR,
        MasterLaunch.resource(jar.getFileSystem(conf), jar, LocalResourceType.FILE));
    Map<String, String> environment =
        isUber()
            ? MasterLaunch.environment(conf)
            : MasterLaunch.environment(
                conf,
                MRJobConfig.MAPRED_ADMIN_USER_ENV,
                conf.get(ofTask(MRJobConfig.MAP_ENV)) == null
                        && conf.get(JobConf.MAPRED_TASK_ENV) != null
                    ? JobConf.MAPRED_TASK_ENV
                    : ofTask(MRJobConfig.MAP_ENV));
    String options =
        isUber()
            ? conf.get(MRJobConfig.MR_AM_ADMIN_COMMAND_OPTS, "")
                + " "
                + conf.get(MRJobConfig.MR_AM_COMMAND_OPTS, "")
            : conf.get(
                    ofTask(MRJobConfig.MAPRED_MAP_ADMIN_JAVA_OPTS),
                    MRJobConfig.DEFAULT_MAPRED_ADMIN_JAVA_OPTS)
                + " "
                + conf.getTaskJavaOpts(type).replace("@taskid@", name);
    String command =
        MasterLaunch.command(
            options,
            HelperMain.class.getName()
                + " "
                + name
                + " "
                + ApplicationConstants.Environment.LOCAL_DIRS.$$());
    return ContainerLaunchContext.newInstance(
        resources, environment, List.of(command), null, MasterLaunch.tokens(credentials), null);
  }

  private boolean isUber() {
    return conf.getBoolean(MRJobConfig.JOB_UBERTASK_ENABLE, false);
  }

  private String ofTask(String mapKey) {
    return type == TaskType.MAP ? mapKey : mapKey.replace(".map.", ".reduce.");
  }
}
