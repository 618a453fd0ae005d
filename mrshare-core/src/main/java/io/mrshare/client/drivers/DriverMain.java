package io.mrshare.client.drivers;

import static java.util.Objects.requireNonNull;

import io.mrshare.client.host.DriverHost;
import io.mrshare.client.provider.CoordinatorProvider;
import io.mrshare.process.ChildJvm;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;
import org.apache.hadoop.io.WritableUtils;

/**
 * The JVM of a driver: {@code yarn jar} or another main class, with the batch's settings laid over
 * the site's.
 */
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
    Method main;
    try {
      main = Class.forName(command[0]).getMethod("main", String[].class);
    } catch (ClassNotFoundException | NoSuchMethodException e) {
      System.err.println(
          "mrshare: the job's class path has no class " + command[0] + " with a main method");
      System.exit(1);
      return;
    }
    try {
      // As for the java command, its class need not be public.
      main.setAccessible(true);
      main.invoke(null, (Object) Arrays.copyOfRange(command, 1, command.length));
    } catch (InvocationTargetException e) {
      throw e.getTargetException();
    }
  }
}
