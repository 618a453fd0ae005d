package io.mrshare.protocol.job;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.apache.hadoop.conf.Configuration;

/**
 * On the stock local runner, tasks have the class path of their client's JVM. So an embedded client
 * notes its own in the job, and the job's tasks get what the coordinator's lacks.
 */
public final class ClientClassPath {
  /** The default resource that holds a batch's settings for one driver. */
  public static final String DRIVER_SETTINGS = "mrshare-driver.xml";

  /** The one before it, with the settings of the whole run. */
  public static final String RUN_SETTINGS = "mrshare-run-settings.xml";

  private static final String KEY = "mrshare.driver.classpath";

  /** A jar is known by its name and size, since a client may have its Hadoop in another place. */
  private static final Set<String> OF_THIS_JVM =
      entries().map(ClientClassPath::identity).collect(Collectors.toSet());

  private ClientClassPath() {}

  /** In the client. MRShare's own jar is left out, and so is a batch's folder of settings. */
  public static void note(Configuration job) {
    File own =
        FileUtils.toFile(ClientClassPath.class.getProtectionDomain().getCodeSource().getLocation());
    job.set(
        KEY,
        entries()
            .filter(entry -> own == null || !identity(entry).equals(identity(own)))
            .filter(
                entry ->
                    Stream.of(DRIVER_SETTINGS, RUN_SETTINGS)
                        .noneMatch(name -> new File(entry, name).exists()))
            .map(File::getPath)
            .collect(Collectors.joining(File.pathSeparator)));
  }

  /** In an embedded coordinator: the jars and folders that only the client has, in its order. */
  public static List<File> beyondOwn(Configuration job) {
    return split(requireNonNullElse(job.getRaw(KEY), ""))
        .filter(entry -> !OF_THIS_JVM.contains(identity(entry)) && entry.exists())
        .toList();
  }

  /** Whether a folder is more than one of settings. */
  public static boolean mayHoldClasses(File folder) {
    return Arrays.stream(requireNonNullElse(folder.listFiles(), new File[0]))
        .anyMatch(entry -> entry.isDirectory() || entry.getName().endsWith(".class"));
  }

  private static Stream<File> entries() {
    return split(System.getProperty("java.class.path", "")).distinct();
  }

  private static Stream<File> split(String classPath) {
    return Arrays.stream(classPath.split(File.pathSeparator, -1))
        .filter(entry -> !entry.isEmpty())
        .map(entry -> new File(entry).getAbsoluteFile());
  }

  private static String identity(File entry) {
    return entry.isFile() ? entry.getName() + " " + entry.length() : entry.getPath();
  }
}
