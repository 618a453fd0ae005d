package io.mrshare.coordinator.analysis;

import io.mrshare.analysis.Budget;
import io.mrshare.analysis.ClassFiles;
import io.mrshare.analysis.Independence;
import io.mrshare.analysis.Role;
import io.mrshare.analysis.Tracer;
import io.mrshare.process.SiteClasses;
import io.mrshare.protocol.job.ClassOrder;
import io.mrshare.protocol.job.ClientClassPath;
import io.mrshare.protocol.job.Digests;
import io.mrshare.protocol.job.JarStore;
import io.mrshare.protocol.job.Resource;
import io.mrshare.protocol.job.Submission;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;

/**
 * What has been found out about jobs' classes, by the content of their jars. An answer that ran out
 * of its {@link Budget} is kept too: it allows nothing, and the next job would only pay for it
 * again. A failure to read a jar is not kept. Thread-safe.
 */
final class AnalysisCache implements Closeable {
  /** A service meets new jars for ever. With more than this, all are closed. */
  private static final int MAX_JARS = 200;

  private static final int MAX_ANSWERS = 2000;

  private final boolean embedded;
  private final Supplier<Budget> budgets;
  private final Memo<String> digests = new Memo<>();
  private final Memo<JarIndex> indexes = new Memo<>();
  private final Memo<Independence.Finding> findings = new Memo<>();
  private final Memo<String> answers = new Memo<>();

  /** Shared by those who read jars, and held alone to close them. */
  private final ReadWriteLock inUse = new ReentrantReadWriteLock();

  /** Questions about one job. */
  interface Inquiry<T> {
    T run(JobCode.Judge judge) throws IOException;
  }

  private record Jar(String digest, Memo.Computation<InputStream> content) {}

  AnalysisCache(boolean embedded, Supplier<Budget> budgets) {
    this.embedded = embedded;
    this.budgets = budgets;
  }

  <T> T about(Submission job, Inquiry<T> inquiry) throws IOException {
    if (digests.size() + findings.size() + answers.size() > MAX_ANSWERS) {
      Stream.of(digests, findings, answers).forEach(Memo::clear);
    }
    if (indexes.size() > MAX_JARS) {
      close();
    }
    inUse.readLock().lock();
    try {
      return inquiry.run(new JarJudge(job));
    } finally {
      inUse.readLock().unlock();
    }
  }

  /** Waits for the inquiries that are under way. */
  @Override
  public void close() throws IOException {
    inUse.writeLock().lock();
    try {
      for (JarIndex index : indexes.clear()) {
        index.close();
      }
    } finally {
      inUse.writeLock().unlock();
    }
  }

  private List<Jar> jarsOf(Submission job) throws IOException {
    List<Jar> jars = new ArrayList<>();
    for (Path file : localJars(job)) {
      // The time of the last change, unlike that of modification, is not carried over by a copy.
      boolean unix = file.getFileSystem().supportedFileAttributeViews().contains("unix");
      Object version =
          Files.readAttributes(file, unix ? "unix:size,ino,ctime" : "size,lastModifiedTime");
      jars.add(digested(List.of(file, version), () -> Files.newInputStream(file)));
    }
    for (Resource jar : Stream.concat(job.jar().stream(), job.cache().stream()).toList()) {
      if (jar.kind() == Resource.Kind.LIBRARY) {
        FileSystem fs = jar.path().getFileSystem(job.conf());
        Memo.Computation<InputStream> content = () -> fs.open(jar.path());
        // Only what a driver has uploaded is surely identified by its content.
        boolean uploaded =
            JarStore.digestOf(jar.path()).isPresent()
                || Submission.isWithin(jar.path(), fs.makeQualified(job.folder()));
        jars.add(uploaded ? new Jar(jar.identity(), content) : digested(jar.identity(), content));
      }
    }
    return jars;
  }

  private List<Path> localJars(Submission job) {
    return embedded
        ? Stream.concat(
                job.clientClassPath().stream().filter(File::isFile).map(File::toPath),
                job.driverJar().map(Path::of).stream())
            .distinct()
            .toList()
        : List.of();
  }

  private Jar digested(Object version, Memo.Computation<InputStream> content) throws IOException {
    String digest =
        digests.get(
            version,
            () -> {
              try (InputStream in = content.run()) {
                return Digests.of(in);
              }
            });
    return new Jar(digest, content);
  }

  private JarIndex indexOf(Jar jar) throws IOException {
    return indexes.get(
        jar.digest,
        () -> {
          try (InputStream in = jar.content.run()) {
            return new JarIndex(in);
          }
        });
  }

  /** Looks at a job's jars only when it is asked, and opens them only for a new question. */
  private final class JarJudge implements JobCode.Judge, ClassFiles.Jars {
    private final Submission job;
    private final ClassOrder order;
    private final List<Jar> jars = new ArrayList<>();

    /** Their content can change unnoticed, so a class in one counts as unreadable. */
    private final List<File> folders;

    JarJudge(Submission job) {
      this.job = job;
      order = ClassOrder.of(job.conf(), embedded);
      folders =
          job.clientClassPath().stream()
              .filter(entry -> embedded && ClientClassPath.mayHoldClasses(entry))
              .toList();
    }

    @Override
    public Independence.Finding function(String className, Role role, Tracer.Extent extent)
        throws IOException {
      if (extent == Tracer.Extent.WHOLE) {
        Independence.Finding first = function(className, role, Tracer.Extent.FIRST_OBSTACLE);
        if (first.outcome() != Independence.Outcome.STOPPED) {
          return first;
        }
      }
      return findings.get(
          List.of(code(), className, role, extent),
          () -> Independence.of(classes(), className, role, extent));
    }

    @Override
    public String ask(String className, String question, Function<ClassFiles, String> answer)
        throws IOException {
      return answers.get(List.of(code(), className, question), () -> answer.apply(classes()));
    }

    @Override
    public String code() throws IOException {
      if (jars.isEmpty()) {
        jars.addAll(jarsOf(job));
      }
      return Digests.ofParts(
          Stream.of(
                  jars.stream().map(Jar::digest),
                  folders.stream().map(File::getPath),
                  Stream.of(order.toString()))
              .flatMap(Function.identity())
              .toList());
    }

    private ClassFiles classes() {
      return new ClassFiles(this, budgets.get());
    }

    @Override
    public boolean comeFirst(String file) {
      return order.prefersOwn(file) && !SiteClasses.isShared(file.replace('/', '.'));
    }

    @Override
    public Optional<byte[]> find(String file) throws IOException {
      if (folders.stream().anyMatch(folder -> new File(folder, file).exists())) {
        return Optional.empty();
      }
      for (Jar jar : jars) {
        Optional<byte[]> found = indexOf(jar).find(file);
        if (found.isPresent()) {
          return found;
        }
      }
      return Optional.empty();
    }
  }
}
