package io.mrshare.coordinator.analysis;

import io.mrshare.analysis.ExternalInputs;
import io.mrshare.analysis.Independence;
import io.mrshare.analysis.SharedTypeCheck;
import io.mrshare.protocol.group.Verdict;
import io.mrshare.protocol.inputformats.InputFormats;
import io.mrshare.protocol.job.MapOutputTypes;
import io.mrshare.protocol.job.Submission;
import io.mrshare.settings.ReuseSettings;
import io.mrshare.settings.SharingSettings;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CommonConfigurationKeysPublic;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;

/**
 * Works out the {@link MapTraits} of one job. Whatever cannot be shown to be the same is taken to
 * differ.
 */
final class MapSide {
  /**
   * Formats whose records are of Hadoop's own classes, and depend on {@link
   * InputFormats#READER_KEYS} alone.
   */
  private static final Pattern PLAIN_FORMAT =
      Pattern.compile(
          "org\\.apache\\.hadoop\\.mapred(uce)?\\.(lib\\.(input\\.)?)?(Text|KeyValueText|NLine|CombineText|FixedLength)InputFormat");

  private static final Pattern PLAIN_ORDER =
      Pattern.compile(
          "|org\\.apache\\.hadoop\\.(io\\.\\w+\\$\\w*Comparator|mapred(uce)?\\.lib\\.(partition\\.)?KeyFieldBasedComparator)");
  private static final List<String> ORDER_KEYS =
      List.of(
          MRJobConfig.KEY_COMPARATOR,
          "mapreduce.partition.keycomparator.options",
          "mapreduce.map.output.key.field.separator",
          "num.key.fields.for.partition",
          CommonConfigurationKeysPublic.IO_SERIALIZATIONS_KEY);
  private static final String PERSONAL = "asks which job or task it is";
  private static final String STATIC_STATE = "may keep state in static fields";
  private static final String FILTERING_MAPPER = "io/mrshare/api/FilteringMapper";

  private final Submission job;
  private final JobConf conf;
  private final JobCode code;
  private final JobCode.Judge judge;

  MapSide(Submission job, JobCode.Judge judge) {
    this.job = job;
    this.judge = judge;
    conf = job.conf();
    code = new JobCode(conf, judge);
  }

  /** Nothing is analysed for a kind of sharing that the job or the {@code site} has turned off. */
  MapTraits traits(Verdict maps, Configuration site) throws IOException {
    boolean filters = false;
    for (JobCode.Use mapper : code.mappers()) {
      filters |= extend(mapper.className(), FILTERING_MAPPER);
    }
    if (job.reducers() == 0) {
      MapTraits.Trait none = MapTraits.Trait.none("it has no reducers");
      return new MapTraits(none, none, filters, MapTraits.Needs.none(none.obstacle()));
    }
    MapTraits.Needs needs =
        ReuseSettings.enabled(conf) ? needs() : MapTraits.Needs.none("mrshare.reuse is false");
    MapTraits.Trait output =
        SharingSettings.output(conf, site) == SharingSettings.Output.OFF
            ? MapTraits.Trait.none("mrshare.share.output is off")
            : needs.obstacle().isEmpty()
                ? MapTraits.Trait.none("its map output is kept for reuse")
                : output();
    MapTraits.Trait function =
        SharingSettings.function(conf, site)
            ? function(maps)
            : MapTraits.Trait.none("mrshare.share.function is false");
    return new MapTraits(output, function, filters, needs);
  }

  /**
   * Here the job has promised to be deterministic, so code that cannot be followed is trusted, and
   * taken to read every setting. An analysis that runs out of its budget is not: what it has seen
   * by then differs from run to run.
   */
  private MapTraits.Needs needs() throws IOException {
    List<JobCode.Use> uses = Stream.concat(code.mapSide().stream(), code.combiner()).toList();
    boolean complete =
        PLAIN_FORMAT.matcher(InputFormats.of(conf)).matches()
            && code.runnerObstacle().isEmpty()
            && hasOwnPairsAlike()
            && conf.get(MRJobConfig.COMBINER_GROUP_COMPARATOR_CLASS) == null;
    for (String type : ownOrder()) {
      complete &= isSelfContained(type);
    }
    Set<String> settings = new TreeSet<>();
    boolean opensFiles = false;
    for (JobCode.Use use : uses) {
      Independence.Finding finding = judge.whole(use);
      ExternalInputs externalInputs = finding.externalInputs();
      if (finding.outcome() == Independence.Outcome.OVER_BUDGET) {
        return MapTraits.Needs.none("its " + use.noun() + " " + finding.objection());
      } else if (externalInputs.personal
          || externalInputs.writesFiles
          || finding.mayOutliveTask()) {
        return MapTraits.Needs.none(
            "its "
                + use.noun()
                + " "
                + (externalInputs.personal
                    ? PERSONAL
                    : externalInputs.writesFiles ? "writes side files" : STATIC_STATE));
      }
      settings.addAll(externalInputs.settings);
      complete &= externalInputs.doubt.isEmpty();
      opensFiles |= externalInputs.opensFiles;
    }
    return new MapTraits.Needs(code.sharedStatics(code.mapSide()), settings, complete, opensFiles);
  }

  /**
   * Each member still serializes, partitions and groups for itself, so only the order must be the
   * same. The rest says whether pairs can be.
   */
  private MapTraits.Trait output() throws IOException {
    if (job.hasCombiner()) {
      return MapTraits.Trait.none("it has a combiner");
    }
    List<Object> parts =
        new ArrayList<>(
            List.of(MapOutputTypes.keyType(conf), MapOutputTypes.valueType(conf), job.reducers()));
    parts.add(
        job.reducers() == 1 ? "" : code.partitioner().replaceFirst(".*\\.HashPartitioner$", ""));
    ORDER_KEYS.forEach(key -> parts.add(conf.get(key, "")));
    for (String type : ownOrder()) {
      if (!isSelfContained(type)) {
        return MapTraits.Trait.none(
            "the order of its keys may depend on settings (" + JobCode.simpleName(type) + ")");
      }
      parts.add(judge.code());
    }
    return MapTraits.Trait.of(parts);
  }

  /** The classes of its own that decide the order of its keys. */
  private List<String> ownOrder() {
    return Stream.concat(
            Stream.of(MapOutputTypes.keyType(conf)).filter(type -> !MapOutputTypes.isPlain(type)),
            Stream.of(conf.getTrimmed(MRJobConfig.KEY_COMPARATOR, ""))
                .filter(type -> !PLAIN_ORDER.matcher(type).matches()))
        .toList();
  }

  private MapTraits.Trait function(Verdict maps) throws IOException {
    boolean plain = MapOutputTypes.hasPlainPairs(conf);
    List<JobCode.Use> uses = plain ? code.mappers() : code.mapSide();
    String obstacle = functionObstacle(uses, plain);
    if (!obstacle.isEmpty()) {
      return MapTraits.Trait.none(obstacle);
    }
    List<Object> parts =
        new ArrayList<>(
            List.of(
                judge.code(),
                uses,
                InputFormats.of(conf),
                MapOutputTypes.keyType(conf),
                MapOutputTypes.valueType(conf),
                maps.allows(),
                maps.vouched(),
                plain ? 0 : job.reducers()));
    job.cache().forEach(file -> parts.add(file.link() + " " + file.identity()));
    SortedSet<String> keys = new TreeSet<>(conf.getValByRegex(InputFormats.READER_KEYS).keySet());
    keys.addAll(
        List.of(MRJobConfig.TASK_TIMEOUT, CommonConfigurationKeysPublic.IO_SERIALIZATIONS_KEY));
    for (JobCode.Use use : uses) {
      keys.addAll(judge.function(use).externalInputs().settings);
    }
    for (String key : keys) {
      String value = conf.get(key);
      if (value != null && value.contains("${")) {
        return MapTraits.Trait.none(
            "its setting " + key + " has a variable that only its tasks can fill in");
      }
      parts.add(key + (value == null ? "" : "=" + value));
    }
    return MapTraits.Trait.of(parts);
  }

  private String functionObstacle(List<JobCode.Use> uses, boolean plain) throws IOException {
    if (!PLAIN_FORMAT.matcher(InputFormats.of(conf)).matches()) {
      return "what its reader gives may depend on settings ("
          + JobCode.simpleName(InputFormats.of(conf))
          + ")";
    } else if (!code.runnerObstacle().isEmpty() || code.mapsTrivially()) {
      return code.mapsTrivially() ? "its mapper does next to nothing" : code.runnerObstacle();
    } else if (!plain && !hasOwnPairsAlike()) {
      return "its pairs are of classes whose bytes or partitions may depend on settings";
    }
    for (JobCode.Use use : uses) {
      Independence.Finding finding = judge.function(use);
      ExternalInputs externalInputs = finding.externalInputs();
      String doubt =
          externalInputs.personal
              ? PERSONAL
              : externalInputs.drawsLots
                  ? "uses the time or a random number"
                  : finding.mayOutliveTask() ? STATIC_STATE : externalInputs.doubt;
      if (!doubt.isEmpty()) {
        return "its " + use.noun() + " " + doubt;
      }
    }
    return code.sharedStatics(uses);
  }

  private boolean hasOwnPairsAlike() throws IOException {
    for (String type : List.of(MapOutputTypes.keyType(conf), MapOutputTypes.valueType(conf))) {
      if (!MapOutputTypes.isPlain(type)
          && !(extend(type, "org/apache/hadoop/io/Writable") && isSelfContained(type))) {
        return false;
      }
    }
    return job.reducers() == 1
        || code.partitioner()
            .matches(
                "|org\\.apache\\.hadoop\\..*\\.HashPartitioner|(?!org\\.apache\\.hadoop\\.).*");
  }

  private boolean isSelfContained(String className) throws IOException {
    return Boolean.parseBoolean(
        judge.ask(
            className,
            "secluded",
            files -> String.valueOf(SharedTypeCheck.holds(files, className))));
  }

  private boolean extend(String className, String supertype) throws IOException {
    return Boolean.parseBoolean(
        judge.ask(
            className,
            supertype,
            files ->
                String.valueOf(files.supertypes(className.replace('.', '/')).contains(supertype))));
  }
}
