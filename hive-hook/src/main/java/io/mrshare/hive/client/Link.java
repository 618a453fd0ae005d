package io.mrshare.hive.client;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.mrshare.job.JarStore;
import io.mrshare.protocol.CoordinatorProtocol;
import io.mrshare.protocol.CoordinatorProvider;
import io.mrshare.protocol.Ticket;
import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hive.ql.exec.mr.ExecMapper;
import org.apache.hadoop.hive.ql.session.SessionState;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.util.ClassUtil;
import org.apache.hadoop.util.StringUtils;

/** A session's connection to the coordinator. */
record Link(CoordinatorProtocol coordinator, boolean embedded, Path stagingArea) {
  private static final Map<String, Link> BY_DRIVER = new HashMap<>();
  private static final Map<String, String> STORED_JARS = new HashMap<>();

  /** Nothing in a JVM that has no coordinator. */
  static synchronized Optional<Link> of(Configuration conf) throws IOException {
    String driver =
        conf.get(CoordinatorProvider.DRIVER, System.getProperty(CoordinatorProvider.DRIVER, ""));
    Optional<Ticket> ticket = Ticket.ofThisDriver();
    if (ticket.isPresent() && !BY_DRIVER.containsKey(driver)) {
      CoordinatorProtocol coordinator = ticket.get().connect(driver, conf);
      try {
        BY_DRIVER.put(
            driver,
            new Link(
                coordinator, ticket.get().embedded(), new Path(coordinator.getStagingAreaDir())));
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException("interrupted while calling the coordinator");
      }
    }
    return Optional.ofNullable(BY_DRIVER.get(driver));
  }

  /**
   * What Hive's tasks run on: on a cluster its one jar and the site's auxiliary ones, and embedded
   * every jar that the session has. And the adapter.
   */
  List<String> runtime(Configuration conf) throws IOException {
    if (embedded) {
      return Stream.concat(
              Stream.of(jarOf(ExecMapper.class), jarOf(Link.class)),
              Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                  .map(File::new)
                  .filter(File::isFile)
                  .map(File::getAbsolutePath))
          .distinct()
          .toList();
    }
    List<String> jars =
        new ArrayList<>(
            List.of(stored(jarOf(ExecMapper.class), conf), stored(jarOf(Link.class), conf)));
    for (String auxiliary :
        StringUtils.getTrimmedStrings(SessionState.get().getConf().getAuxJars())) {
      URI uri = new Path(auxiliary).toUri();
      if (requireNonNullElse(uri.getScheme(), "file").equals("file")) {
        jars.add(stored(uri.getPath(), conf));
      }
    }
    return jars;
  }

  /** Hadoop would upload Hive's 90 MB for every job. */
  void spareUpload(JobConf conf) throws IOException {
    if (embedded) {
      conf.unset(MRJobConfig.JAR);
    } else if (jarOf(ExecMapper.class).equals(conf.getJar())) {
      conf.setJar(stored(conf.getJar(), conf));
    }
  }

  private String stored(String jar, Configuration conf) throws IOException {
    synchronized (STORED_JARS) {
      String stored = STORED_JARS.get(jar);
      if (stored == null) {
        stored =
            new JarStore(stagingArea, conf)
                .add(Paths.get(jar))
                .orElseThrow(() -> new IOException("cannot keep " + jar + " beside " + stagingArea))
                .toString();
        STORED_JARS.put(jar, stored);
      }
      return stored;
    }
  }

  private static String jarOf(Class<?> type) {
    return requireNonNull(ClassUtil.findContainingJar(type), type + " is not in a jar");
  }
}
