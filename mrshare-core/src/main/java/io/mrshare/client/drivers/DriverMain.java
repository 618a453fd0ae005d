package io.mrshare.client.drivers;

import static java.util.Objects.requireNonNull;

import io.mrshare.client.host.DriverHost;
import io.mrshare.client.provider.CoordinatorProvider;
import io.mrshare.process.ChildJvm;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.util.RunJar;

/** The JVM of a driver: {@code yarn jar}, with the batch's settings laid over the site's. */
public final class DriverMain {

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
    DriverHost.addSettings();
    RunJar.main(command);
  }
}
