package io.mrshare.task.worker;

import static java.util.Objects.requireNonNullElse;

import io.mrshare.process.ChildJvm;
import io.mrshare.protocol.embedded.LocalStatus;
import io.mrshare.protocol.rpc.AccessKey;
import io.mrshare.protocol.rpc.Reconnecting;
import io.mrshare.protocol.rpc.Rpc;
import io.mrshare.protocol.workers.WorkOrder;
import io.mrshare.protocol.workers.WorkerProtocol;
import io.mrshare.protocol.workers.WorkerReport;
import io.mrshare.task.isolation.Leftovers;
import io.mrshare.task.members.LoadedGroup;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.apache.hadoop.fs.CommonConfigurationKeysPublic;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.net.NetUtils;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.util.StringUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The JVM of a worker. It takes orders until it is told to end, or cannot be shown to be clean. */
public final class WorkerMain {
  private static final Duration CALL = Duration.ofMinutes(1);

  private final Logger log = LoggerFactory.getLogger(WorkerMain.class);
  private final String name;
  private final WorkerProtocol pool;
  private final WorkerFolder folder;
  private final GroupOutput output;

  private WorkerMain(String name, WorkerProtocol pool, WorkerFolder folder, GroupOutput output) {
    this.name = name;
    this.pool = pool;
    this.folder = folder;
    this.output = output;
  }

  /**
   * The arguments are its name, the pool's host, port and {@code hadoop.rpc.protection}, a folder
   * of its own, the folder for logs, and in a container its user.
   */
  public static void main(String[] args) {
    // Before any logger takes hold of the streams.
    GroupOutput output = new GroupOutput(Path.of(args[5]));
    boolean clean = false;
    try {
      ChildJvm.exitWithParent();
      new WorkerMain(
              args[0], connect(args), new WorkerFolder(Path.of(args[4]).toAbsolutePath()), output)
          .serve();
      clean = true;
    } catch (IOException | InterruptedException | RuntimeException | Error e) {
      LoggerFactory.getLogger(WorkerMain.class).error("{} ends", args[0], e);
    } finally {
      ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
      System.exit(clean ? 0 : 1);
    }
  }

  private static WorkerProtocol connect(String[] args) throws IOException {
    JobConf node = new JobConf();
    UserGroupInformation.setConfiguration(node);
    byte[] key =
        UserGroupInformation.getCurrentUser()
            .getCredentials()
            .getSecretKey(WorkerProtocol.KEY_ALIAS);
    if (args.length > 6) {
      // The container may run as the NodeManager's account.
      UserGroupInformation.setLoginUser(UserGroupInformation.createRemoteUser(args[6]));
    }
    node.set(CommonConfigurationKeysPublic.HADOOP_RPC_PROTECTION, args[3]);
    return Reconnecting.around(
        WorkerProtocol.class,
        Rpc.connect(
            WorkerProtocol.class,
            NetUtils.createSocketAddrForHost(args[1], Integer.parseInt(args[2])),
            new AccessKey(key),
            "",
            CALL,
            node));
  }

  private void serve() throws IOException, InterruptedException {
    folder.clear();
    Leftovers leftovers = new Leftovers();
    for (int taken = 0; ; taken++) {
      BytesWritable answer = pool.next(name, taken);
      while (answer.getLength() == 0) {
        answer = pool.next(name, taken);
      }
      WorkOrder order = WorkOrder.of(answer);
      Optional<String> leftover;
      if (order instanceof WorkOrder.Run run) {
        leftover = obey(run.group().title(), new WholeGroup(run.group(), folder), leftovers);
      } else if (order instanceof WorkOrder.Help help) {
        leftover =
            obey(help.group().title() + "-" + help.helper(), new Helping(help, folder), leftovers);
      } else {
        return;
      }
      if (leftover.isEmpty()) {
        leftover = folder.clear();
      }
      if (leftover.isEmpty()) {
        leftover = leftovers.afterCollection();
      }
      if (leftover.isPresent()) {
        log.info("{} retires: {}", name, leftover.get());
        pool.retire(name, leftover.get());
        return;
      }
    }
  }

  /**
   * Returns what the work has left. Without a pool it still ends, for the next coordinator to find.
   */
  private Optional<String> obey(String title, Duty duty, Leftovers leftovers)
      throws IOException, InterruptedException {
    long cpu = cpuMillis();
    output.begin(title);
    FutureTask<LocalStatus> running = new FutureTask<>(duty::run);
    Thread thread = new Thread(running, title);
    thread.start();
    for (boolean heard = true; thread.isAlive(); thread.join(Duty.REPORT_MILLIS)) {
      heard = heard && report(new WorkerReport(duty.status(), cpuMillis() - cpu, ""));
    }
    LocalStatus last;
    try {
      last = running.get();
    } catch (ExecutionException e) {
      log.error("{} has failed", title, e.getCause());
      last =
          duty.status().failed(StringUtils.stringifyException(requireNonNullElse(e.getCause(), e)));
    }
    LoadedGroup.unload();
    Optional<String> leftover =
        last.progress().state() == JobStatus.State.SUCCEEDED
            ? leftovers.afterGroup()
            : Optional.of("its group has failed");
    if (leftover.isEmpty()) {
      output.end();
    }
    report(new WorkerReport(last, cpuMillis() - cpu, leftover.orElse("")));
    return leftover;
  }

  private boolean report(WorkerReport report) {
    try {
      pool.report(name, report.toBytes());
      return true;
    } catch (IOException e) {
      log.warn("The coordinator does not answer: {}", e.toString());
      return false;
    }
  }

  private static long cpuMillis() {
    return ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO).toMillis();
  }
}
