package io.mrshare.client.host;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.mrshare.hadoop.JobFiles;
import io.mrshare.protocol.job.ClientClassPath;
import io.mrshare.report.Json;
import io.mrshare.report.Words;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.Cluster;
import org.apache.hadoop.security.UserGroupInformation;
import org.slf4j.LoggerFactory;

/** The JVM that hosts a batch's drivers. It takes orders until its input ends. */
public final class DriverHost {
  /** That of a JVM that has been told to end. */
  private static final int STOPPED = 143;

  private final PrintStream answers = System.out;
  private final Map<List<Object>, DriverJar> jars = new HashMap<>();
  private final Map<String, HostedDriver> drivers = new HashMap<>();

  private DriverHost() {}

  /** The argument is a folder for unpacked jars. */
  public static void main(String[] args) throws IOException, ClassNotFoundException {
    DriverHost host = new DriverHost();
    BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    // Before any logger takes hold of the streams.
    PrintStream log = System.err;
    System.setIn(InputStream.nullInputStream());
    System.setOut(HostedDriver.stream(false, log));
    System.setErr(HostedDriver.stream(true, log));
    try {
      addSettings();
      // Hadoop does these once, with the settings and classes of whoever comes first.
      JobFiles.liftCounterLimits();
      UserGroupInformation.getLoginUser();
      Class.forName(Cluster.class.getName());
      for (String line = orders.readLine(); line != null; line = orders.readLine()) {
        host.obey(Json.read(line, HostProtocol.Order.class), Path.of(args[0]));
      }
      System.exit(0);
    } catch (IOException | RuntimeException | Error e) {
      LoggerFactory.getLogger(DriverHost.class).error("The drivers' JVM ends", e);
      System.exit(1);
    }
  }

  /** The last default resource wins, so those that Hadoop would add later are added first. */
  public static void addSettings() throws ClassNotFoundException {
    Class.forName(JobConf.class.getName());
    List.of(
            "hdfs-default.xml",
            "hdfs-rbf-default.xml",
            "hdfs-site.xml",
            "hdfs-rbf-site.xml",
            ClientClassPath.RUN_SETTINGS,
            ClientClassPath.DRIVER_SETTINGS)
        .forEach(Configuration::addDefaultResource);
  }

  private void obey(HostProtocol.Order order, Path scratch) throws IOException {
    HostProtocol.Main main = order.main();
    if (main == null) {
      Optional.ofNullable(drivers.remove(order.name()))
          .ifPresent(driver -> new Thread(() -> driver.end(STOPPED)).start());
      return;
    }
    try {
      File file = new File(main.jar());
      List<Object> version = List.of(file, file.length(), file.lastModified());
      if (!jars.containsKey(version)) {
        jars.put(version, DriverJar.unpack(file.toPath(), scratch));
      }
      HostedDriver driver =
          new HostedDriver(
              order.name(),
              new File(main.stdout()),
              new File(main.stderr()),
              status -> answer(order.name(), status, ""));
      drivers.put(order.name(), driver);
      driver.start(
          requireNonNull(jars.get(version)),
          new File(main.settings()).toURI().toURL(),
          main.args());
    } catch (IOException e) {
      answer(order.name(), 1, "its driver could not be started: " + Words.cause(e));
    }
  }

  private void answer(String name, int status, String message) {
    try {
      answers.writeBytes(
          (HostProtocol.ENDING
                  + Json.line(new HostProtocol.Ending(name, status, message, false))
                  + "\n")
              .getBytes(UTF_8));
      answers.flush();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
