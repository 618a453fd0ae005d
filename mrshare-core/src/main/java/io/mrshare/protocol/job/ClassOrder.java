package io.mrshare.protocol.job;

import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.util.ApplicationClassLoader;
import org.apache.hadoop.util.StringUtils;

/**
 * Where a job's tasks look first for a class or a resource.
 *
 * @param exceptions in the form of {@code mapreduce.job.classloader.system.classes}
 */
public record ClassOrder(boolean ownFirst, List<String> exceptions) {
  public static final ClassOrder SITE_FIRST = new ClassOrder(false, List.of());

  /** The local runner ignores both settings. */
  public static ClassOrder of(Configuration job, boolean embedded) {
    if (embedded) {
      return SITE_FIRST;
    } else if (!job.getBoolean(MRJobConfig.MAPREDUCE_JOB_CLASSLOADER, false)) {
      return new ClassOrder(
          job.getBoolean(MRJobConfig.MAPREDUCE_JOB_USER_CLASSPATH_FIRST, false), List.of());
    }
    String[] given = job.getTrimmedStrings(MRJobConfig.MAPREDUCE_JOB_CLASSLOADER_SYSTEM_CLASSES);
    return new ClassOrder(
        true,
        List.of(
            given.length > 0
                ? given
                : StringUtils.getTrimmedStrings(ApplicationClassLoader.SYSTEM_CLASSES_DEFAULT)));
  }

  /** For the path of a class file or of a resource. */
  public boolean prefersOwn(String path) {
    return ownFirst
        && !ApplicationClassLoader.isSystemClass(path.replaceFirst("\\.class$", ""), exceptions);
  }
}
