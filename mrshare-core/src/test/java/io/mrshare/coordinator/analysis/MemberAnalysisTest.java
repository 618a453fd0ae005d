package io.mrshare.coordinator.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.analysis.Budget;
import io.mrshare.analysis.ClassFiles;
import io.mrshare.analysis.Each;
import io.mrshare.analysis.Fixtures;
import io.mrshare.analysis.Independence;
import io.mrshare.analysis.Independent;
import io.mrshare.analysis.Role;
import io.mrshare.analysis.SharedTypeCheck;
import io.mrshare.analysis.Tracer;
import io.mrshare.protocol.job.Digests;
import io.mrshare.protocol.job.Resource;
import io.mrshare.protocol.job.Submission;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.security.Credentials;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * What the analysis costs, and what it remembers. Each question that it works on takes a budget.
 */
class MemberAnalysisTest {
  private static final String MAPPER = Independent.WordCount.class.getName();

  @TempDir Path folder;

  private final Configuration site = new Configuration(false);
  private final AtomicInteger questions = new AtomicInteger();

  @Test
  void anAnswerOverTheTimeBudgetAllowsNothingAndIsKept() throws IOException {
    AtomicLong clock = new AtomicLong();
    Submission job = job(MAPPER);
    job.conf().setBoolean("mrshare.reuse", true);
    try (MemberAnalysis safety =
        safety(() -> new Budget(clock::incrementAndGet, Duration.ZERO, 1L << 30))) {
      MemberAnalysis.Verdicts verdicts = safety.of(job);
      MapTraits traits = safety.traitsOf(job, verdicts.map());
      int asked = questions.get();

      assertThat(
              List.of(
                  verdicts.map().obstacle(),
                  traits.function().obstacle(),
                  traits.needs().obstacle()))
          .containsOnly("its mapper takes too long to be analysed");
      assertThat(safety.of(job)).isEqualTo(verdicts);
      assertThat(questions).hasValue(asked);
    }
  }

  @Test
  void anAnswerOverTheMemoryBudgetAllowsNothing() throws IOException {
    try (MemberAnalysis safety = safety(() -> new Budget(() -> 0, Duration.ZERO, 50_000))) {
      assertThat(safety.of(job(MAPPER)).map().obstacle())
          .isEqualTo("its mapper takes too much memory to be analysed");
    }
  }

  @Test
  void nothingIsReadPastTheFirstObstacleUnlessAllIsAskedFor() {
    byte[] mapper = mapper("java/lang/Runtime", "own/Later");
    for (Tracer.Extent extent : Tracer.Extent.values()) {
      List<String> read = new ArrayList<>();
      ClassFiles classes =
          new ClassFiles(
              file -> {
                read.add(file);
                return Optional.of(mapper).filter(bytes -> file.equals("own/Job.class"));
              },
              Fixtures.untimed());

      assertThat(Independence.of(classes, "own.Job", Role.MAPPER, extent).objection())
          .isEqualTo("calls Runtime.run, which cannot be analysed");
      assertThat(read.contains("own/Later.class")).isEqualTo(extent == Tracer.Extent.WHOLE);
    }
  }

  @Test
  void noFunctionIsJudgedForFeaturesThatAreOff() throws IOException {
    site.set("mrshare.skew", "off");
    site.set("mrshare.share.output", "off");
    site.setBoolean("mrshare.share.function", false);
    Submission job = job(MAPPER);
    job.conf().setMapOutputKeyClass(Each.Pair.class);
    try (MemberAnalysis safety = safety(Fixtures::untimed)) {
      MapTraits traits = safety.traitsOf(job, safety.of(job).map());

      assertThat(traits.function().obstacle()).isEqualTo("mrshare.share.function is false");
      assertThat(traits.output().obstacle()).isEqualTo("mrshare.share.output is off");
      assertThat(questions).as("whether the mapper declares filters").hasValue(1);
    }
  }

  @Test
  void jarsAreKnownByTheirContent() throws IOException {
    byte[] safe = jar(Map.of("own/Job.class", mapper()));
    Path first = Files.write(folder.resolve("first.jar"), safe);
    Path second = Files.write(folder.resolve("second.jar"), safe);
    try (MemberAnalysis safety = safety(Fixtures::untimed)) {
      assertThat(safety.of(job("own.Job", first)).map().allows()).isTrue();
      int asked = questions.get();
      assertThat(safety.of(job("own.Job", second)).map().allows()).isTrue();
      assertThat(questions).hasValue(asked);

      FileTime modified = Files.getLastModifiedTime(first);
      Files.write(first, jar(Map.of("own/Job.class", mapper("java/lang/Runtime"))));
      Files.setLastModifiedTime(first, modified);
      assertThat(safety.of(job("own.Job", first)).map().obstacle()).contains("Runtime.run");
    }
  }

  @Test
  void aNestedJarIsFoundBehindABrokenOneAndOutlastsItsFile() throws IOException {
    byte[] nested = jar(Map.of("own/Job.class", mapper()));
    Path file =
        Files.write(
            folder.resolve("job.jar"), jar(Map.of("lib/a.jar", new byte[9], "lib/b.jar", nested)));
    try (InputStream in = Files.newInputStream(file);
        JarIndex index = new JarIndex(in)) {
      Files.write(file, new byte[0]);

      assertThat(index.find("own/Gone.class")).isEmpty();
      assertThat(index.find("own/Job.class")).contains(mapper());
    }
  }

  @Test
  void aJarThatCouldNotBeReadIsTriedAgain() throws IOException {
    byte[] content = jar(Map.of("own/Job.class", mapper()));
    Path file = folder.resolve("job.jar");
    Submission job = job("own.Job", Optional.empty(), staged(file, content));
    try (MemberAnalysis safety = safety(Fixtures::untimed)) {
      assertThat(safety.of(job).map().obstacle()).startsWith("its code cannot be read");
      Files.write(file, content);
      assertThat(safety.of(job).map().allows()).isTrue();
    }
  }

  @Test
  void threadsThatAskTheSameShareOneAnalysis() throws Exception {
    Path jar = Files.write(folder.resolve("job.jar"), jar(Map.of("own/Job.class", mapper())));
    try (MemberAnalysis alone = safety(Fixtures::untimed)) {
      alone.of(job("own.Job", jar));
    }
    int once = questions.getAndSet(0);
    ExecutorService threads = Executors.newFixedThreadPool(4);
    try (MemberAnalysis safety = safety(Fixtures::untimed)) {
      Callable<MemberAnalysis.Verdicts> ask = () -> safety.of(job("own.Job", jar));
      for (Future<MemberAnalysis.Verdicts> answer :
          threads.invokeAll(Collections.nCopies(8, ask))) {
        assertThat(answer.get().map().allows()).isTrue();
      }
      assertThat(questions).hasValue(once);
    } finally {
      threads.shutdown();
    }
  }

  @Test
  void aKeyIsNotSecludedIfItReadsAnObjectThatAMapperCouldChange() {
    assertThat(SharedTypeCheck.holds(Fixtures.siteClasses(), Each.Pair.class.getName())).isTrue();
    assertThat(SharedTypeCheck.holds(Fixtures.siteClasses(), Ordered.class.getName())).isFalse();
  }

  private static final class Ordered implements Comparator<String> {
    static final int[] SIGN = {1};

    @Override
    public int compare(String one, String other) {
      return SIGN[0] * one.compareTo(other);
    }
  }

  private MemberAnalysis safety(Supplier<Budget> budgets) {
    return new MemberAnalysis(
        site,
        true,
        () -> {
          questions.incrementAndGet();
          return budgets.get();
        });
  }

  private Submission job(String mapper) {
    return job(mapper, Optional.empty(), Optional.empty());
  }

  private Submission job(String mapper, Path driverJar) {
    return job(mapper, Optional.of(driverJar.toString()), Optional.empty());
  }

  private Submission job(String mapper, Optional<String> driverJar, Optional<Resource> jar) {
    JobConf conf = new JobConf(false);
    conf.setUseNewMapper(true);
    conf.setUseNewReducer(true);
    conf.set(MRJobConfig.MAP_CLASS_ATTR, mapper);
    return new Submission(
        "job#1",
        new JobID("test", 1),
        new org.apache.hadoop.fs.Path(folder.toUri()),
        conf,
        new Credentials(),
        List.of(),
        jar,
        List.of(),
        driverJar,
        Optional.empty());
  }

  private static Optional<Resource> staged(Path file, byte[] content) throws IOException {
    return Optional.of(
        new Resource(
            Resource.Kind.LIBRARY,
            new org.apache.hadoop.fs.Path(file.toUri()),
            "job.jar",
            Digests.of(new ByteArrayInputStream(content))));
  }

  /** A mapper that is on no class path, whose constructor calls run() of each of these classes. */
  private static byte[] mapper(String... called) {
    ClassWriter type = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    type.visit(Opcodes.V17, 0, "own/Job", null, "org/apache/hadoop/mapreduce/Mapper", null);
    MethodVisitor constructor = type.visitMethod(0, "<init>", "()V", null, null);
    for (String owner : called) {
      constructor.visitMethodInsn(Opcodes.INVOKESTATIC, owner, "run", "()V", false);
    }
    constructor.visitInsn(Opcodes.RETURN);
    constructor.visitMaxs(0, 0);
    return type.toByteArray();
  }

  private static byte[] jar(Map<String, byte[]> files) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream out = new ZipOutputStream(bytes)) {
      for (Map.Entry<String, byte[]> file : new TreeMap<>(files).entrySet()) {
        out.putNextEntry(new ZipEntry(file.getKey()));
        out.write(file.getValue());
      }
    }
    return bytes.toByteArray();
  }
}
