package io.mrshare.hive.host;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.mrshare.client.host.HostProtocol;
import io.mrshare.hive.lock.LockFiles;
import io.mrshare.hive.lock.LockManager;
import io.mrshare.hive.task.PlanCache;
import io.mrshare.report.Json;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.ql.metadata.Hive;
import org.apache.hadoop.hive.ql.metadata.HiveException;
import org.apache.hadoop.util.ClassUtil;
import org.apache.hadoop.util.StringUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs a batch's scripts, each in a session and a thread of its own, as HiveServer2 would. */
public final class HiveHost implements ScriptRun.Host {
  private static final Logger LOG = LoggerFactory.getLogger(HiveHost.class);
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final PrintStream runner;
  private final DfsCommand dfs = new DfsCommand();
  private final Map<String, ScriptRun> runs = new HashMap<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();

  private volatile @Nullable EmbeddedMetastore metastore;
  private volatile ScriptRun.@Nullable Site site;

  private HiveHost(PrintStream runner) throws IOException {
    this.runner = runner;
  }

  public static void main(String[] ignored) throws IOException, InterruptedException {
    HiveHost host = new HiveHost(new PrintStream(System.out, true, UTF_8));
    BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    // Otherwise 'dfs -put -' would take the orders for its input.
    System.setIn(InputStream.nullInputStream());
    SystemVariables.install();
    try {
      for (String line = orders.readLine(); line != null; line = orders.readLine()) {
        host.obey(Json.read(line, HostProtocol.Order.class));
      }
      host.stop();
    } finally {
      System.exit(0);
    }
  }

  private void obey(HostProtocol.Order order) {
    HostProtocol.Work work = order.work();
    if (work == null) {
      threads.execute(requireNonNull(runs.get(order.name()))::cancel);
    } else {
      ScriptRun run = new ScriptRun(order.name(), work, this);
      runs.put(order.name(), run);
      // A new thread, since Hive keeps a session's state in thread-locals.
      CompletableFuture<HostProtocol.Ending> ending =
          CompletableFuture.supplyAsync(run::run, task -> new Thread(task, order.name()).start());
      threads.execute(() -> tell(HostProtocol.ENDING, ending.join()));
    }
  }

  @Override
  public void tell(HostProtocol.Waiting waiting) {
    tell(HostProtocol.WAITING, waiting);
  }

  private void tell(String mark, Record news) {
    try {
      runner.println("\n" + mark + Json.line(news));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * The first session opens the metastore, and the others wait: Derby's tables are created on first
   * use.
   */
  @Override
  public synchronized ScriptRun.Site site(Map<String, String> settings, Consumer<String> notices)
      throws IOException, HiveException {
    if (site == null) {
      if (HiveConf.getHiveSiteLocation() == null && metastore == null) {
        Configuration hadoop = new Configuration();
        settings.forEach(hadoop::set);
        metastore = new EmbeddedMetastore(hadoop, notices);
      }
      PlanCache.separateSessions();
      HiveConf conf = new HiveConf();
      // That child would be started with a 'hadoop' script, and without MRShare.
      conf.setBoolVar(HiveConf.ConfVars.SUBMIT_LOCAL_TASK_VIA_CHILD, false);
      addTaskLibrary(conf);
      HiveConf first = new HiveConf(conf);
      settings.forEach(first::set);
      Hive.get(first).getAllDatabases();
      site = new ScriptRun.Site(conf, new LockManager(lockFiles(first, notices)), dfs);
    }
    return new ScriptRun.Site(new HiveConf(site.conf()), site.locks(), dfs);
  }

  /** None for the embedded metastore, which only one run at a time has open. */
  private Optional<LockFiles> lockFiles(Configuration conf, Consumer<String> notices) {
    if (metastore != null) {
      return Optional.empty();
    }
    String folder = requireNonNull(System.getProperty(HostProtocol.LOCKS));
    try {
      return Optional.of(new LockFiles(new Path(folder), conf));
    } catch (IOException e) {
      notices.accept(
          "warning: cannot use "
              + folder
              + ", so tables are not locked against other runs: "
              + e.getMessage());
      return Optional.empty();
    }
  }

  /** Hive 4.1's tasks expect this of Hadoop, which has not had it since 3.4.2. */
  private static void addTaskLibrary(HiveConf conf) {
    String jar =
        new Path(
                "file",
                null,
                ClassUtil.findContainingJar(org.apache.commons.collections.CollectionUtils.class))
            .toString();
    conf.setAuxJars(
        Stream.concat(
                Arrays.stream(StringUtils.getTrimmedStrings(conf.getAuxJars())), Stream.of(jar))
            .distinct()
            .collect(Collectors.joining(",")));
  }

  private void stop() throws IOException, InterruptedException {
    runs.values().forEach(run -> threads.execute(run::cancel));
    threads.shutdown();
    if (!threads.awaitTermination(
        metastore == null && site == null ? 1 : PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
      LOG.warn("Some sessions have not ended");
    }
    EmbeddedMetastore open = metastore;
    if (open != null) {
      open.close();
    }
  }
}
