package io.mrshare.assess;

import static java.util.Objects.requireNonNullElse;

import io.mrshare.hadoop.JobFiles;
import io.mrshare.protocol.job.Digests;
import io.mrshare.protocol.job.Resource;
import io.mrshare.protocol.job.Split;
import io.mrshare.protocol.job.Submission;
import java.net.URI;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.mapreduce.lib.input.MultipleInputs;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.util.StringUtils;

/**
 * A job as the rules know it, from its settings alone. Its files are gone, so a cache file is known
 * by its name and size, and an input by its path.
 */
final class PastSubmission {
  private PastSubmission() {}

  static Submission of(JobID id, JobConf conf, int maps) {
    List<Resource> cache =
        new ArrayList<>(
            entries(
                conf, MRJobConfig.CACHE_FILES, MRJobConfig.CACHE_FILES_SIZES, Resource.Kind.FILE));
    cache.addAll(
        entries(
            conf,
            MRJobConfig.CACHE_ARCHIVES,
            MRJobConfig.CACHE_ARCHIVES_SIZES,
            Resource.Kind.ARCHIVE));
    List<Split.FileRange> pieces =
        inputs(conf).stream().map(path -> new Split.FileRange(path + "/", 0, 0)).toList();
    Split all =
        new Split(
            "",
            Optional.empty(),
            false,
            pieces,
            new JobFiles.StoredSplit(new byte[0], 0, List.of()));
    return new Submission(
        id.toString(),
        id,
        new Path("/"),
        conf,
        new Credentials(),
        maps == 0 ? List.of() : List.of(all),
        Optional.empty(),
        cache,
        Optional.empty(),
        Optional.empty());
  }

  /** As {@code FileInputFormat}, {@code MultipleInputs} and Pig record them. */
  static List<String> inputs(JobConf conf) {
    Stream<String> plain =
        Arrays.stream(StringUtils.split(conf.get(FileInputFormat.INPUT_DIR, "")))
            .map(StringUtils::unEscapeString);
    Stream<String> others =
        Stream.of(MultipleInputs.DIR_FORMATS, "pig.input.dirs")
            .flatMap(key -> conf.getTrimmedStringCollection(key).stream())
            .map(entry -> entry.replaceFirst(";.*", ""));
    URI home = FileSystem.getDefaultUri(conf);
    return Stream.concat(plain, others)
        .filter(path -> !path.isBlank())
        .map(path -> qualified(path, home, conf))
        .distinct()
        .sorted()
        .toList();
  }

  private static String qualified(String path, URI home, JobConf conf) {
    try {
      return new Path(path)
          .makeQualified(home, new Path(conf.get(MRJobConfig.WORKING_DIR, "/")))
          .toString();
    } catch (IllegalArgumentException noPath) {
      return "/" + Digests.shortOf(path);
    }
  }

  private static List<Resource> entries(
      JobConf conf, String key, String sizesKey, Resource.Kind kind) {
    String[] uris = conf.getTrimmedStrings(key);
    String[] sizes = conf.getTrimmedStrings(sizesKey);
    String libraries = conf.get(MRJobConfig.CLASSPATH_FILES, "");
    List<Resource> entries = new ArrayList<>();
    for (int i = 0; i < uris.length; i++) {
      URI uri = URI.create(uris[i]);
      Path path = new Path(uri.getScheme(), uri.getAuthority(), uri.getPath());
      boolean library =
          kind == Resource.Kind.FILE
              && (path.getName().equals("*") || libraries.contains(uri.getPath()));
      entries.add(
          new Resource(
              library ? Resource.Kind.LIBRARY : kind,
              path,
              requireNonNullElse(uri.getFragment(), path.getName()),
              path.getName() + " " + (i < sizes.length ? sizes[i] : "")));
    }
    return entries;
  }
}
