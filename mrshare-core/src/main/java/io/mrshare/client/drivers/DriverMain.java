package io.mrshare.client.drivers;

import static java.util.Objects.requireNonNull;

import io.mrshare.client.provider.CoordinatorProvider;
import io.mrshare.process.ChildJvm;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.util.RunJar;

/** The JVM of a driver: {@code yarn jar}, with the batch's settings laid over the site's. */
public final class DriverMain {
  static final String SETTINGS = "mrshare-driver.xml";
  static final String COMMAND = "mrshare-driver.args";

  private DriverMain() {}

  /** The command comes in a file, where no locale and no length limit can spoil it. */
  public static void main(String[] ignored) throws Throwable {
    ChildJvm.exitWithParent();
    String[] command;
    try (DataInputStream in =
        new DataInputStream(
            new BufferedInputStream(
                requireNonNull(ClassLoader.getSystemResourceAsStream(COMMAND))))) {
      System.setProperty(CoordinatorProvider.DRIVER, WritableUtils.readString(in));
      command = WritableUtils.readStringArray(in);
    }
    // The last default resource wins, so those that Hadoop would add later are added first.
    Class.forName(JobConf.class.getName());
    Configuration.addDefaultResource("hdfs-default.xml");
    Configuration.addDefaultResource("hdfs-rbf-default.xml");
    Configuration.addDefaultResource("hdfs-site.xml");
    Configuration.addDefaultResource("hdfs-rbf-site.xml");
    Configuration.addDefaultResource(SETTINGS);
    RunJar.main(command);
  }
}
