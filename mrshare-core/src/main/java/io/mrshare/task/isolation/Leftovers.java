package io.mrshare.task.isolation;

import io.mrshare.hadoop.HadoopStatics;
import io.mrshare.process.DefiningLoader;
import io.mrshare.report.Words;
import java.io.IOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.nio.file.Path;
import java.security.Security;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import javax.management.ListenerNotFoundException;
import javax.management.NotificationBroadcaster;
import javax.management.NotificationListener;
import org.apache.hadoop.fs.FileSystem;

/**
 * A worker's JVM before its first group. After each one it puts back what can be, and names
 * anything else that the next could notice.
 */
public final class Leftovers {
  /** Threads of the JDK and of Hadoop that start on first use, and hold nothing of a job's. */
  private static final Pattern SERVICE_THREAD =
      Pattern.compile(
          "IPC (Client|Parameter Sending).*|LeaseRenewer:.*|org\\.apache\\.hadoop\\.(hdfs\\.PeerCache|net\\.unix\\.DomainSocketWatcher)@.*"
              + "|.*StatisticsDataReferenceCleaner|(hedgedRead|StripedRead)-\\d+|ShortCircuitCache.*|Async disk worker.*|TGT Renewer.*"
              + "|process reaper.*|Attach Listener|Keep-Alive-.*|ForkJoinPool\\.commonPool-worker-\\d+");

  /** Native code of the JDK, the system and Hadoop's codecs. */
  private static final Pattern SITES_LIBRARY =
      Pattern.compile(
          "("
              + Pattern.quote(System.getProperty("java.home"))
              + "|/lib(64)?|/usr/lib(64)?)/.*|.*/[^/]*(hadoop|snappy|lz4|zstd|isal)[^/]*");

  /** For threads that are on their way out. */
  private static final Duration ENDING = Duration.ofMillis(500);

  private static final long MEMORY_BYTES = 96L << 20;
  private static final long METASPACE_BYTES = 224L << 20;
  private static final int MORE_OPEN_FILES = 500;

  private static final Queue<Map.Entry<NotificationBroadcaster, NotificationListener>> LISTENERS =
      new ConcurrentLinkedQueue<>();
  private static volatile Optional<String> noted = Optional.empty();

  private final JvmState state = new JvmState();
  private final Map<String, Object> globals = globals();
  private final Set<Thread> threads = Set.copyOf(Thread.getAllStackTraces().keySet());
  private final Set<String> libraries = ProcessFiles.libraries();
  private final List<String> files = ProcessFiles.open();

  public Leftovers() throws IOException {}

  /** A member has done something that no later check would find. */
  static void note(String what) {
    noted = noted.or(() -> Optional.of(what));
  }

  /** A member is about to add it. */
  static void noteListener(NotificationBroadcaster source, NotificationListener listener) {
    LISTENERS.add(Map.entry(source, listener));
  }

  /** Once the group's tasks have ended. It closes their file systems and class loaders. */
  public Optional<String> afterGroup() throws IOException, InterruptedException {
    Optional<String> hook =
        HadoopStatics.shutdownHooks().stream()
            .filter(Leftovers::isJobs)
            .findFirst()
            .map(any -> "it added a shutdown hook");
    if (hook.isPresent()) {
      // It will run, and may need both.
      return hook;
    }
    FileSystem.closeAll();
    removeListeners();
    Optional<String> found = thread();
    if (found.isEmpty()) {
      MemberClassLoader.closeAll();
      HadoopStatics.forget(type -> type.getClassLoader() instanceof MemberClassLoader);
      Map<String, Object> now = globals();
      found =
          noted
              .or(
                  () ->
                      globals.keySet().stream()
                          .filter(name -> !Objects.equals(now.get(name), globals.get(name)))
                          .findFirst()
                          .map(name -> "it changed " + name))
              .or(
                  () ->
                      ProcessHandle.current()
                          .children()
                          .findAny()
                          .map(child -> "it left a process running"));
    }
    if (found.isEmpty()) {
      found = state.restore().map(change -> "it " + change);
    }
    return found.isPresent()
        ? found
        : ProcessFiles.libraries().stream()
            .filter(
                library ->
                    !libraries.contains(library) && !SITES_LIBRARY.matcher(library).matches())
            .findFirst()
            .map(library -> "it loaded the native library " + Path.of(library).getFileName());
  }

  /** What only a collection can tell from garbage. That takes a moment, so it comes last. */
  public Optional<String> afterCollection() throws IOException {
    if (held().isEmpty()) {
      return Optional.empty();
    }
    System.gc();
    // Files and buffers are released by another thread.
    for (int tries = 0; tries < 10 && held().isPresent(); tries++) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
    }
    return held();
  }

  /** With the thresholds that they have listened for. */
  private static void removeListeners() {
    for (var added = LISTENERS.poll(); added != null; added = LISTENERS.poll()) {
      try {
        added.getKey().removeNotificationListener(added.getValue());
      } catch (ListenerNotFoundException removed) {
        // The member has done so.
      }
    }
    for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
      if (pool.isUsageThresholdSupported()) {
        pool.setUsageThreshold(0);
      }
      if (pool.isCollectionUsageThresholdSupported()) {
        pool.setCollectionUsageThreshold(0);
      }
    }
  }

  private Optional<String> held() throws IOException {
    long heap = 0;
    long classes = 0;
    for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
      if (pool.getType() == MemoryType.HEAP) {
        heap += pool.getUsage().getUsed();
      } else if (pool.getName().equals("Metaspace")) {
        classes = pool.getUsage().getUsed();
      }
    }
    long buffers =
        ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
            .mapToLong(BufferPoolMXBean::getMemoryUsed)
            .sum();
    if (heap + buffers > MEMORY_BYTES || classes > METASPACE_BYTES) {
      return Optional.of(
          classes > METASPACE_BYTES
              ? "its groups' classes stay in memory"
              : Words.size(heap + buffers) + " of memory stay in use");
    }
    List<String> open = ProcessFiles.open();
    return open.size() > files.size() + MORE_OPEN_FILES
        ? Optional.of(open.size() + " files and sockets stay open")
        : open.stream()
            .filter(
                file ->
                    file.startsWith("/")
                        && !files.contains(file)
                        && !file.matches("/(dev|proc|sys)/.*|.*\\.jar( \\(deleted\\))?"))
            .findFirst()
            .map(file -> "it left " + file + " open");
  }

  private Optional<String> thread() throws InterruptedException {
    long deadline = System.nanoTime() + ENDING.toNanos();
    for (Thread thread : Thread.getAllStackTraces().keySet()) {
      if (threads.contains(thread)) {
        continue;
      } else if (SERVICE_THREAD.matcher(thread.getName()).matches()
          && !isJobs(thread.getClass())
          && Arrays.stream(thread.getStackTrace()).noneMatch(Leftovers::isJobs)) {
        if (thread.getContextClassLoader() instanceof MemberClassLoader) {
          thread.setContextClassLoader(ClassLoader.getSystemClassLoader());
        }
        continue;
      }
      TimeUnit.NANOSECONDS.timedJoin(thread, Math.max(1, deadline - System.nanoTime()));
      if (thread.isAlive()) {
        return Optional.of("it left the thread '" + thread.getName() + "' running");
      }
    }
    return Optional.empty();
  }

  private static boolean isJobs(StackTraceElement frame) {
    return frame.getClassLoaderName() != null
        && !List.of("app", "platform").contains(frame.getClassLoaderName());
  }

  private static boolean isJobs(Class<?> type) {
    return type.getClassLoader() instanceof DefiningLoader;
  }

  private static boolean isJobs(Object hook) {
    return isJobs(hook.getClass())
        || (hook instanceof Thread thread
            && !thread.getClass().getName().startsWith("org.apache.hadoop.")
            && !thread.getClass().getName().startsWith("java.util.logging.")
            && thread.getContextClassLoader() instanceof MemberClassLoader);
  }

  /** What a job can replace by reflection, where {@link SharedState} does not see it. */
  private static Map<String, Object> globals() {
    org.apache.log4j.Logger root = org.apache.log4j.Logger.getRootLogger();
    return Map.of(
        "the standard streams",
            List.of(
                System.in,
                System.out,
                System.err,
                System.out.checkError(),
                System.err.checkError()),
        "the security providers", List.of(Security.getProviders()).toString(),
        "the handler of uncaught exceptions",
            Optional.ofNullable(Thread.getDefaultUncaughtExceptionHandler()),
        "the logging",
            List.of(root.getLevel(), Collections.list((Enumeration<?>) root.getAllAppenders())));
  }
}
