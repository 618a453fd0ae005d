package io.mrshare.coordinator.analysis;

import io.mrshare.analysis.ClassFiles;
import io.mrshare.analysis.Independence;
import io.mrshare.analysis.Library;
import io.mrshare.analysis.Role;
import io.mrshare.analysis.Tracer;
import io.mrshare.protocol.inputformats.InputFormats;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.MapRunner;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.lib.input.MultipleInputs;

/** Judges the classes that one job's configuration names. */
final class JobCode {
  /** Known to depend on nothing but their settings, though their code is beyond the analysis. */
  private static final Pattern PLAIN_PARTITIONER =
      Pattern.compile(
          "org\\.apache\\.hadoop\\.mapred(uce)?\\.lib\\.(partition\\.)?(Hash|TotalOrder|KeyFieldBased|Binary)Partitioner");

  /** Readers that give the same records each time, and do nothing else. */
  private static final Pattern PLAIN_READER =
      Pattern.compile("org/apache/(hadoop|avro|orc|parquet)/.*");

  /** Hadoop's functions that do little more than pass their input on. */
  private static final Pattern TRIVIAL =
      Pattern.compile(
          "org\\.apache\\.hadoop\\.mapred(uce)?\\.(lib\\.(map\\.|reduce\\.)?)?(Identity|Inverse|IntSum|LongSum)?(Mapper|Reducer)");

  private final JobConf conf;
  private final Judge judge;

  /** The part of the work that needs class files, and whose answers may have been kept. */
  interface Judge {
    Independence.Finding function(String className, Role role, Tracer.Extent extent)
        throws IOException;

    /** Enough to say whether it may be split, or be a twin. */
    default Independence.Finding function(Use use) throws IOException {
      return function(use.className, use.role, Tracer.Extent.FIRST_OBSTACLE);
    }

    default Independence.Finding whole(Use use) throws IOException {
      return function(use.className, use.role, Tracer.Extent.WHOLE);
    }

    /** Any other {@code question} about a class. */
    String ask(String className, String question, Function<ClassFiles, String> answer)
        throws IOException;

    /** Equal among jobs with the same jars. */
    String code() throws IOException;
  }

  /** A class of the job's, and what it is there. */
  record Use(String noun, String className, Role role) {}

  JobCode(JobConf conf, Judge judge) {
    this.conf = conf;
    this.judge = judge;
  }

  /** Why its maps may not be split, or empty text. */
  String mapObstacle() throws IOException {
    if (!runnerObstacle().isEmpty()) {
      return runnerObstacle();
    }
    String obstacle = obstacle(mapSide(), Stream.concat(combiner(), reducer()).toList());
    for (String format : formats()) {
      if (obstacle.isEmpty() && !PLAIN_READER.matcher(readerMaker(format)).matches()) {
        return "it has a record reader of its own (" + simpleName(format) + ")";
      }
    }
    return obstacle;
  }

  String runnerObstacle() {
    String runner = conf.getTrimmed("mapred.map.runner.class", MapRunner.class.getName());
    return conf.getUseNewMapper() || runner.equals(MapRunner.class.getName())
        ? ""
        : "its mapper is run by " + simpleName(runner);
  }

  /** Why the job's other functions would miss these, were they to run elsewhere; or empty text. */
  String sharedStatics(List<Use> uses) throws IOException {
    List<Use> all =
        Stream.of(mapSide().stream(), combiner(), reducer()).flatMap(Function.identity()).toList();
    for (Use use : uses) {
      String shared =
          sharedStatic(use, all.stream().filter(other -> !uses.contains(other)).toList());
      if (!shared.isEmpty()) {
        return shared;
      }
    }
    return "";
  }

  String reduceObstacle() throws IOException {
    // A combiner of the reducer's class has been judged with it.
    List<Use> own = reducer().toList();
    return obstacle(
        own,
        Stream.concat(
                mapSide().stream(),
                combiner()
                    .filter(
                        use -> own.stream().noneMatch(one -> one.className.equals(use.className))))
            .toList());
  }

  boolean mapsTrivially() {
    return mappers().stream().allMatch(JobCode::isTrivial);
  }

  boolean reducesTrivially() {
    return reducer().allMatch(JobCode::isTrivial);
  }

  /** The {@code others} may run in the owner's JVM, and never do in a helper's. */
  private String obstacle(List<Use> uses, List<Use> others) throws IOException {
    for (Use use : uses) {
      Independence.Finding finding = judge.function(use);
      if (!finding.objection().isEmpty()) {
        return "its " + use.noun + " " + finding.objection();
      }
      String shared =
          sharedStatic(
              use,
              Stream.concat(
                      others.stream(), uses.stream().filter(one -> !one.noun.equals(use.noun)))
                  .toList());
      if (!shared.isEmpty()) {
        return shared;
      }
    }
    return "";
  }

  private String sharedStatic(Use use, List<Use> others) throws IOException {
    Independence.Finding finding = judge.whole(use);
    if (finding.staticsRead().isEmpty() && finding.staticsWritten().isEmpty()) {
      return "";
    }
    for (Use other : others) {
      Independence.Finding theirs = judge.whole(other);
      if (theirs.outcome() == Independence.Outcome.OVER_BUDGET) {
        return "its %s uses static fields, and its %s %s"
            .formatted(use.noun, other.noun, theirs.objection());
      }
      Optional<String> shared =
          Stream.concat(
                  finding.staticsRead().stream().filter(theirs.staticsWritten()::contains),
                  finding.staticsWritten().stream().filter(theirs.staticsRead()::contains))
              .findFirst();
      if (shared.isPresent()) {
        return "its "
            + use.noun
            + " shares static field "
            + Independence.shortName(shared.get())
            + " with its "
            + other.noun;
      }
    }
    return "";
  }

  /** The first of an input format's supertypes that makes record readers. */
  private String readerMaker(String format) throws IOException {
    return judge.ask(
        format,
        "reader",
        files ->
            files.supertypes(format.replace('.', '/')).stream()
                .filter(
                    type ->
                        files.get(type).methods.stream()
                            .anyMatch(
                                declared -> declared.name.matches("(create|get)RecordReader")))
                .findFirst()
                .orElse(""));
  }

  List<Use> mappers() {
    return mapSide().stream().filter(use -> use.role != Role.PARTITIONER).toList();
  }

  /** Its class, or empty text for the default. */
  String partitioner() {
    return conf.getTrimmed(
        conf.getUseNewMapper() ? MRJobConfig.PARTITIONER_CLASS_ATTR : "mapred.partitioner.class",
        "");
  }

  /** Its mappers, and a partitioner of its own. */
  List<Use> mapSide() {
    boolean newApi = conf.getUseNewMapper();
    String mapper =
        newApi
            ? conf.getTrimmed(MRJobConfig.MAP_CLASS_ATTR, Mapper.class.getName())
            : conf.getTrimmed(
                "mapred.mapper.class", org.apache.hadoop.mapred.lib.IdentityMapper.class.getName());
    Stream<String> mappers = delegates(mapper, "DelegatingMapper", MultipleInputs.DIR_MAPPERS);
    Stream<String> partitioner =
        Stream.of(partitioner())
            .filter(
                name ->
                    !name.isEmpty()
                        && conf.getNumReduceTasks() > 1
                        && !PLAIN_PARTITIONER.matcher(name).matches());
    return Stream.concat(
            mappers.map(name -> new Use("mapper", name, newApi ? Role.MAPPER : Role.OLD_MAPPER)),
            partitioner.map(name -> new Use("partitioner", name, Role.PARTITIONER)))
        .toList();
  }

  Stream<Use> combiner() {
    return Stream.concat(
        Stream.ofNullable(conf.getTrimmed(MRJobConfig.COMBINE_CLASS_ATTR))
            .map(name -> new Use("combiner", name, Role.REDUCER)),
        Stream.ofNullable(conf.getTrimmed("mapred.combiner.class"))
            .map(name -> new Use("combiner", name, Role.OLD_REDUCER)));
  }

  private Stream<Use> reducer() {
    return Stream.of(
            conf.getUseNewReducer()
                ? new Use(
                    "reducer",
                    conf.getTrimmed(MRJobConfig.REDUCE_CLASS_ATTR, Reducer.class.getName()),
                    Role.REDUCER)
                : new Use(
                    "reducer",
                    conf.getTrimmed(
                        "mapred.reducer.class",
                        org.apache.hadoop.mapred.lib.IdentityReducer.class.getName()),
                    Role.OLD_REDUCER))
        .filter(use -> conf.getNumReduceTasks() > 0);
  }

  private List<String> formats() {
    return delegates(InputFormats.of(conf), "DelegatingInputFormat", MultipleInputs.DIR_FORMATS)
        .toList();
  }

  /** MultipleInputs names a class of its own, and lists the real ones as path;class. */
  private Stream<String> delegates(String className, String delegating, String key) {
    return className.startsWith("org.apache.hadoop.") && simpleName(className).equals(delegating)
        ? Arrays.stream(conf.get(key, "").split(",", -1))
            .map(entry -> entry.substring(entry.lastIndexOf(';') + 1))
            .distinct()
        : Stream.of(className);
  }

  private static boolean isTrivial(Use use) {
    return TRIVIAL.matcher(use.className).matches();
  }

  static String simpleName(String className) {
    return Library.simpleName(className.replace('.', '/'));
  }
}
