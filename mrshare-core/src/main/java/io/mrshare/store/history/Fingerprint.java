package io.mrshare.store.history;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mrshare.protocol.job.Digests;
import io.mrshare.protocol.job.Query;
import io.mrshare.protocol.job.Resource;
import io.mrshare.protocol.job.Submission;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.lib.input.MultipleInputs;

/**
 * What makes tonight's job the same as last night's: its code, its own settings, and its input
 * without dates.
 */
public final class Fingerprint {
  /**
   * The site's, or about resources and not about what the job computes, or new with every
   * submission.
   */
  private static final Pattern IRRELEVANT_KEY =
      Pattern.compile(
          "(fs|dfs|nfs|ftp|file|ha|net|io|ipc|rpc|ssl|hadoop|yarn|mrshare|mapred\\.child)\\..*|tmp(files|jars|archives)|stream\\.(tmpdir|addenvironment)"
              + "|mapreduce\\.(admin|am|app-submission|application|client|cluster|fileoutputcommitter|framework|jobhistory|jobtracker|jvm|shuffle|task)\\..*"
              + "|mapreduce\\.(map|reduce)\\.(cpu|java|log|maxattempts|memory|merge|resource|shuffle|speculative).*"
              + "|mapreduce\\.job\\.(acl|cache|classpath|credentials|dir|hdfs-servers|id|jar|jobjar|maps|name|priority|queuename|submithost|tags|ubertask|user\\.name|working).*"
              + "|mapreduce\\.input\\.(fileinputformat\\.(inputdir|numinputfiles)|multipleinputs\\..*)|mapreduce\\.output\\.fileoutputformat\\.outputdir");

  private static final String TIME = "([-/_T ]?([01]\\d|2[0-3])([-:_]?[0-5]\\d){0,2})?";

  /**
   * Dates with and without times, partition folders, seconds and milliseconds since 1970, and
   * UUIDs.
   */
  private static final Pattern DATE =
      Pattern.compile(
          "\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}"
              + "|(?i:(?<![a-z])(year|month|week|day|hour|minute|yr|hr)=\\d{1,4}(?!\\d))"
              + "|(?<!\\d)((19|20)\\d\\d[-/_.]?(0[1-9]|1[0-2])[-/_.]?[0-3]\\d"
              + TIME
              + "|(19|20)\\d\\d[-/_][01]?\\d([-/_][0-3]?\\d)?|[0-3]?\\d[-._][0-3]?\\d[-._](19|20)\\d\\d|1[2-9]\\d{8}(\\d{3})?)(?!\\d)");

  /** In a path, also the random numbers of temporary folders. */
  private static final Pattern LONG_NUMBER = Pattern.compile("\\d{6,}");

  /** Pig's have two random numbers, of either sign. */
  private static final Pattern PIG_TEMPORARY = Pattern.compile("/temp-?\\d+/tmp-?\\d+");

  private Fingerprint() {}

  /** A digest, so that no setting's value is stored. */
  public static String of(Submission job) throws IOException {
    List<String> parts =
        job.stage().isPresent()
            ? List.of(withoutDates(job.stage().get().identity()))
            : partsOf(job);
    return Digests.shortOf(String.join("\0", parts));
  }

  /** The same query over other days has the same. */
  public static String of(Query query) {
    return Digests.shortOf(withoutDates(query.text()) + "\0" + query.tables());
  }

  /**
   * The folders of its input, likewise without dates and as digests. Jobs with none in common share
   * no scan.
   */
  public static List<String> ofInputs(Submission job) {
    return job.splits().stream()
        .flatMap(split -> split.fileRanges().stream())
        .map(range -> range.path().substring(0, range.path().lastIndexOf('/') + 1))
        .distinct()
        .map(folder -> Digests.shortOf(pathPattern(folder)))
        .distinct()
        .toList();
  }

  private static List<String> partsOf(Submission job) throws IOException {
    List<String> parts = new ArrayList<>();
    String commands =
        String.join(" ", job.conf().getValByRegex("^stream\\..*streamprocessor$").values());
    if (job.jar().isPresent()) {
      Resource jar = job.jar().get();
      // Released histories know every other job by its jar's identity, so that must stay.
      parts.add(commands.isEmpty() ? jar.identity() : jar.digestOfEntries(job.conf()));
    } else if (job.driverJar().map(File::new).filter(File::isFile).isPresent()) {
      try (InputStream in = new FileInputStream(job.driverJar().get())) {
        parts.add(Digests.of(in));
      }
    }
    for (Resource resource : job.cache()) {
      // Side files change from night to night, but a Streaming script is code.
      boolean code =
          resource.kind() == Resource.Kind.LIBRARY
              || commands.contains(URLEncoder.encode(resource.link(), UTF_8));
      parts.add(code ? identity(resource, job) : pathPattern(resource.link()));
    }
    Stream.concat(
            job.inputs().stream().map(Path::toString),
            Stream.of(MultipleInputs.DIR_FORMATS, MultipleInputs.DIR_MAPPERS, "pig.input.dirs")
                .flatMap(key -> job.conf().getStringCollection(key).stream()))
        .map(Fingerprint::pathPattern)
        .distinct()
        .sorted()
        .forEach(parts::add);
    parts.addAll(settings(job));
    return parts;
  }

  /** Pig uploads its jars to new places for each job, and a large one's identity is its place. */
  private static String identity(Resource code, Submission job) throws IOException {
    Path path = code.path();
    return PIG_TEMPORARY.matcher(path.toString()).find() && !code.isUnread()
        ? code.link() + " " + path.getFileSystem(job.conf()).getFileStatus(path).getLen()
        : code.identity();
  }

  static String pathPattern(String path) {
    String lasting = PIG_TEMPORARY.matcher(path).replaceAll("/*");
    return LONG_NUMBER.matcher(withoutDates(lasting)).replaceAll("*");
  }

  private static String withoutDates(String text) {
    return DATE.matcher(text).replaceAll("*");
  }

  private static SortedSet<String> settings(Submission job) {
    Optional<String> output =
        job.output().map(path -> path.toUri().getPath()).filter(path -> path.length() > 1);
    SortedSet<String> settings = new TreeSet<>();
    for (Map.Entry<String, String> entry : job.conf()) {
      if (!IRRELEVANT_KEY.matcher(entry.getKey()).matches()
          && !LauncherSettings.changesWithEachLaunch(entry.getKey(), job.conf())) {
        String value =
            output.map(path -> entry.getValue().replace(path, "*")).orElse(entry.getValue());
        settings.add(
            entry.getKey()
                + "="
                + (value.contains("/") ? pathPattern(value) : withoutDates(value)));
      }
    }
    return settings;
  }
}
