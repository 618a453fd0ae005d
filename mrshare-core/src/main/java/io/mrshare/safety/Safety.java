package io.mrshare.safety;

import static java.util.Objects.requireNonNull;

import io.mrshare.group.Verdict;
import io.mrshare.job.Resource;
import io.mrshare.job.Submission;
import io.mrshare.settings.ReuseSettings;
import io.mrshare.settings.Settings;
import io.mrshare.settings.SharingSettings;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Says for each member whether its maps and its reduces may be split, and what its map side could
 * share. Jobs with the same jars are judged once.
 */
public final class Safety implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Safety.class);

  /** A service meets new jars for ever. With more than this, all is forgotten. */
  private static final int MAX_JARS = 50;

  private static final int MAX_FINDINGS = 2000;

  private final Configuration site;
  private final boolean embedded;
  private final Map<List<Object>, Independence.Finding> findings = new HashMap<>();
  private final Map<List<Object>, String> answers = new HashMap<>();
  private final Map<String, Path> copies = new HashMap<>();

  /**
   * Of one member.
   *
   * @param promising whether a function that may be split does enough to be slow
   */
  public record Verdicts(Verdict map, Verdict reduce, boolean promising) {
    /** Whether any of its tasks may be split. */
    public boolean allowsAny(Submission job) {
      return map.allows() || (job.reducers() > 0 && reduce.allows());
    }

    public static Verdicts never(String obstacle) {
      return new Verdicts(new Verdict(obstacle, false), new Verdict(obstacle, false), false);
    }
  }

  public Safety(Configuration site, boolean embedded) {
    this.site = site;
    this.embedded = embedded;
  }

  public synchronized Verdicts of(Submission job) {
    JobConf conf = job.conf();
    if (Settings.skew(site) == Settings.Skew.OFF || Settings.skew(conf) == Settings.Skew.OFF) {
      return Verdicts.never("mrshare.skew is off");
    } else if (conf.getBoolean(MRJobConfig.MR_ENCRYPTED_INTERMEDIATE_DATA, false)) {
      return Verdicts.never("its intermediate data is encrypted, and staged ranges would not be");
    } else if (job.stage().isPresent()) {
      // Its operators count when they close.
      String obstacle = job.stage().get().splitObstacle();
      return new Verdicts(
          new Verdict(obstacle, true),
          new Verdict("a stage's reducer writes its own files", false),
          obstacle.isEmpty());
    }
    try (JarJudge judge = new JarJudge(job)) {
      forgetIfFull();
      JobCode code = new JobCode(conf, judge);
      Verdict map = verdict(Settings.safeMap(conf), "map", code::mapObstacle);
      Verdict reduce =
          job.reducers() == 0
              ? new Verdict("", false)
              : verdict(Settings.safeReduce(conf), "reduce", code::reduceObstacle);
      return new Verdicts(
          map,
          reduce,
          (map.allows() && !code.mapsTrivially()) || (reduce.allows() && !code.reducesTrivially()));
    } catch (IOException | RuntimeException e) {
      LOG.warn("Cannot judge the code of {}", job.name(), e);
      return Verdicts.never("its code cannot be read: " + e.getMessage());
    }
  }

  /** {@code maps} is the job's verdict. */
  public synchronized Traits traitsOf(Submission job, Verdict maps) {
    if (job.stage().isPresent()) {
      return Traits.none("it is a stage of a query");
    }
    try (JarJudge judge = new JarJudge(job)) {
      forgetIfFull();
      Traits found = new MapSide(job, judge).traits(maps);
      String apart =
          SharingSettings.output(job.conf(), site) == SharingSettings.Output.OFF
              ? "mrshare.share.output is off"
              : ReuseSettings.enabled(job.conf()) && found.needs().obstacle().isEmpty()
                  ? "its map output is kept for reuse"
                  : "";
      return new Traits(
          apart.isEmpty() ? found.output() : Traits.Trait.none(apart),
          SharingSettings.function(job.conf(), site)
              ? found.function()
              : Traits.Trait.none("mrshare.share.function is false"),
          found.filters(),
          found.needs());
    } catch (IOException | RuntimeException e) {
      LOG.warn("Cannot judge the map side of {}", job.name(), e);
      return Traits.none("its code cannot be read: " + e.getMessage());
    }
  }

  private void forgetIfFull() throws IOException {
    if (copies.size() > MAX_JARS || findings.size() + answers.size() > MAX_FINDINGS) {
      close();
    }
  }

  @Override
  public synchronized void close() throws IOException {
    for (Path copy : copies.values()) {
      Files.deleteIfExists(copy);
    }
    Stream.of(copies, findings, answers).forEach(Map::clear);
  }

  private interface Analysis {
    String obstacle() throws IOException;
  }

  private static Verdict verdict(Optional<Boolean> declared, String phase, Analysis analysis)
      throws IOException {
    return declared.isEmpty()
        ? new Verdict(analysis.obstacle(), false)
        : new Verdict(declared.get() ? "" : "mrshare.skew.safe." + phase + " is false", true);
  }

  /** Opens a job's jars only for a question that is new. */
  private final class JarJudge implements JobCode.Judge, Closeable {
    private final Submission job;
    private final Optional<String> driverJar;
    private final List<Resource> jars;
    private @Nullable ClassFiles classes;

    JarJudge(Submission job) {
      this.job = job;
      driverJar = job.driverJar().filter(jar -> embedded);
      jars =
          Stream.concat(
                  job.jar().stream(),
                  job.cache().stream().filter(file -> file.kind() == Resource.Kind.LIBRARY))
              .toList();
    }

    @Override
    public Independence.Finding function(String className, Role role) throws IOException {
      List<Object> key = key(className, role);
      if (!findings.containsKey(key)) {
        findings.put(key, Independence.of(classes(), className, role));
      }
      return requireNonNull(findings.get(key));
    }

    @Override
    public String ask(String className, String question, Function<ClassFiles, String> answer)
        throws IOException {
      List<Object> key = key(className, question);
      if (!answers.containsKey(key)) {
        answers.put(key, answer.apply(classes()));
      }
      return requireNonNull(answers.get(key));
    }

    @Override
    public String code() {
      return key("", "").toString();
    }

    @Override
    public void close() throws IOException {
      if (classes != null) {
        classes.close();
      }
    }

    private List<Object> key(String className, Object question) {
      return List.of(
          driverJar.map(jar -> jar + " " + new File(jar).lastModified()),
          jars.stream().map(Resource::identity).toList(),
          className,
          question);
    }

    private ClassFiles classes() throws IOException {
      if (classes == null) {
        List<Path> files = new ArrayList<>(driverJar.map(Path::of).stream().toList());
        for (Resource jar : jars) {
          files.add(
              "file".equals(jar.path().toUri().getScheme())
                  ? Path.of(jar.path().toUri().getPath())
                  : copyOf(jar));
        }
        classes = new ClassFiles(files);
      }
      return classes;
    }

    private Path copyOf(Resource jar) throws IOException {
      Path copy = copies.get(jar.identity());
      if (copy == null) {
        copy = Files.createTempFile("mrshare", ".jar");
        try (InputStream in = jar.path().getFileSystem(job.conf()).open(jar.path());
            OutputStream out = Files.newOutputStream(copy)) {
          in.transferTo(out);
        } catch (IOException e) {
          Files.delete(copy);
          throw e;
        }
        copies.put(jar.identity(), copy);
      }
      return copy;
    }
  }
}
