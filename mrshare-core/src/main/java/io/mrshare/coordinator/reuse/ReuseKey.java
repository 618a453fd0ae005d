package io.mrshare.coordinator.reuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mrshare.coordinator.analysis.MapTraits;
import io.mrshare.process.ClassFile;
import io.mrshare.process.Folders;
import io.mrshare.protocol.inputformats.InputFormats;
import io.mrshare.protocol.job.Digests;
import io.mrshare.protocol.job.JarStore;
import io.mrshare.protocol.job.Resource;
import io.mrshare.protocol.job.Submission;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.URLDecoder;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;

/** All that a job's map output depends on besides its split: code, settings and side files. */
final class ReuseKey {
  /** What Hadoop reads of a map side. */
  private static final Pattern FRAMEWORK =
      Pattern.compile(
          InputFormats.READER_KEYS
              + ".*"
              + "|mapreduce\\.job\\.((map|combine|partitioner|inputformat|output\\.(key|value|key\\.comparator))\\.class|reduces)"
              + "|mapreduce\\.map\\.(output\\.(key|value)\\..*|java\\.opts|env.*)|mapreduce\\.(partition|totalorderpartitioner)\\..*"
              + "|mapred\\.((mapper|combiner|partitioner|input\\.format|map\\.runner)\\.class|mapper\\.new-api|child\\.(java\\.opts|env))"
              + "|io\\.(serializations|compression\\.codecs)|num\\.key\\.fields\\.for\\.partition");

  /** New with each night or submission, or about what follows the maps. */
  private static final Pattern PASSING =
      Pattern.compile(
          "(mrshare|mapreduce\\.(client|jobtracker|output))\\..*|tmp(files|jars|archives)|stream\\.(tmpdir|reduce\\.streamprocessor)"
              + "|mapreduce\\.job\\.((cache|classpath|credentials|jobjar)\\..*|dir|hdfs-servers|id|jar|maps|name|priority|queuename|submithost\\w+|tags|working\\.dir|reduce\\.class)"
              + "|mapred\\.reducer\\.class|mapreduce\\.input\\.(fileinputformat\\.(inputdir|numinputfiles)|multipleinputs\\..*)");

  /** Their paths are Hadoop's own folders, not side files. */
  private static final Pattern HADOOPS =
      Pattern.compile("(mapred|mapreduce|yarn|hadoop|fs|dfs|stream)\\..*");

  private static final Pattern BETWEEN_WORDS = Pattern.compile("[\\s'\"=;|<()]+");
  private static final Pattern QUOTED = Pattern.compile("(['\"])(.*?)\\1");

  private ReuseKey() {}

  /** Throws, with the reason, if that cannot be known. */
  static String of(Submission job, MapTraits.Needs needs, boolean embedded, Contents contents)
      throws IOException {
    JobConf conf = job.conf();
    List<String> parts =
        new ArrayList<>(
            List.of(
                org.apache.hadoop.util.VersionInfo.getVersion(),
                ZoneId.systemDefault().getId(),
                Locale.getDefault().toString(),
                java.nio.charset.Charset.defaultCharset().name()));
    List<File> client = embedded ? job.clientClassPath() : List.of();
    checkCodeIsInJars(job, client);
    for (File jar : client.stream().filter(File::isFile).toList()) {
      parts.add(contents.ofFile(new Path("file", null, jar.getPath()), conf));
    }
    if (embedded && job.driverJar().isPresent()) {
      parts.add(contents.ofFile(new Path("file", null, job.driverJar().get()), conf));
    }
    for (Resource resource : Stream.concat(job.jar().stream(), job.cache().stream()).toList()) {
      parts.add(
          resource.kind() + (resource.kind() == Resource.Kind.LIBRARY ? "" : resource.link()));
      // Only what a driver has uploaded is known by its content.
      boolean uploaded =
          Submission.isWithin(
                  resource.path(), resource.path().getFileSystem(conf).makeQualified(job.folder()))
              || JarStore.digestOf(resource.path()).isPresent();
      if (uploaded) {
        parts.add(
            job.jar().equals(Optional.of(resource))
                ? contents.ofJar(resource, conf)
                : resource.identity());
      } else {
        parts.addAll(contents.ofAll(resource.path(), conf));
      }
    }
    SortedSet<String> keys = new TreeSet<>(needs.settings());
    for (Map.Entry<String, String> setting : conf) {
      String key = setting.getKey();
      if (FRAMEWORK.matcher(key).matches()
          || (!needs.complete() && !PASSING.matcher(key).matches())) {
        keys.add(key);
      }
    }
    List<String> named = new ArrayList<>();
    for (String key : keys) {
      String value = conf.get(key);
      parts.add(value == null ? key : key + "=" + value);
      boolean read = needs.opensFiles() && needs.settings().contains(key);
      if (value != null
          && (read
              || (!needs.complete() && value.contains("/") && !HADOOPS.matcher(key).matches()))) {
        named.addAll(filesNamed(value, conf, contents));
      }
    }
    if (conf.getValByRegex("partitioner\\.class$").values().stream()
        .anyMatch(name -> name.endsWith(".TotalOrderPartitioner"))) {
      named.addAll(
          filesNamed(
              org.apache.hadoop.mapreduce.lib.partition.TotalOrderPartitioner.getPartitionFile(
                  conf),
              conf,
              contents));
    }
    if (needs.opensFiles()
        && named.isEmpty()
        && job.cache().stream().allMatch(resource -> resource.kind() == Resource.Kind.LIBRARY)) {
      throw new IOException("its map side opens files that neither its cache nor a setting names");
    }
    parts.addAll(named);
    parts.addAll(scripts(job, contents));
    return Digests.ofParts(parts);
  }

  private static void checkCodeIsInJars(Submission job, List<File> client) throws IOException {
    for (String name : job.functionClasses()) {
      String file = ClassFile.pathOf(name);
      if (!name.startsWith("org.apache.hadoop.")
          && (ClassLoader.getSystemResource(file) != null
              || client.stream().anyMatch(folder -> new File(folder, file).exists()))) {
        throw new IOException(
            "its class " + name + " is not from its own jars, so a change would go unnoticed");
      }
    }
  }

  /**
   * The local files that a Streaming job's commands and variables name, and that it does not ship.
   */
  private static List<String> scripts(Submission job, Contents contents) throws IOException {
    JobConf conf = job.conf();
    String words =
        conf.get("stream.addenvironment", "")
            + " "
            + URLDecoder.decode(
                conf.get("stream.map.streamprocessor", "")
                    + " "
                    + conf.get("stream.combine.streamprocessor", ""),
                UTF_8);
    Set<String> unshipped = new TreeSet<>(List.of(BETWEEN_WORDS.split(words)));
    QUOTED.matcher(words).results().forEach(quoted -> unshipped.add(quoted.group(2)));
    job.cache()
        .forEach(resource -> unshipped.removeAll(List.of(resource.link(), "./" + resource.link())));
    List<String> files = new ArrayList<>();
    for (String word : unshipped) {
      for (Path path : paths(word, conf.getWorkingDirectory())) {
        if (Folders.isLocal(path) && new File(path.toUri().getPath()).isFile()) {
          files.add(word + " " + contents.ofFile(path, conf));
        }
      }
    }
    return files;
  }

  /**
   * Code may open a plain path on the default file system or on the node's. No other system is
   * asked.
   */
  private static List<String> filesNamed(String value, JobConf conf, Contents contents)
      throws IOException {
    List<String> files = new ArrayList<>();
    Path home = conf.getWorkingDirectory();
    for (String item :
        new LinkedHashSet<>(
            Stream.concat(Stream.of(value), Arrays.stream(value.split(","))).toList())) {
      for (Path path : paths(item.strip(), home)) {
        files.addAll(contents.ofAll(path, conf));
      }
    }
    return files;
  }

  private static Set<Path> paths(String text, Path home) {
    try {
      Path path = new Path(text);

      URI uri = path.toUri();
      if (text.codePoints().noneMatch(Character::isLetterOrDigit)) {
        return Set.of();
      } else if (uri.getScheme() == null) {
        return new LinkedHashSet<>(
            List.of(
                new Path(home, path),
                path.isAbsolute() ? new Path("file", null, uri.getPath()) : new Path(home, path)));
      }
      boolean near =
          Folders.isLocal(path)
              || (uri.getScheme().equals(home.toUri().getScheme())
                  && (uri.getAuthority() == null
                      || uri.getAuthority().equals(home.toUri().getAuthority())));
      return near ? Set.of(path) : Set.of();
    } catch (IllegalArgumentException noPath) {
      return Set.of();
    }
  }
}
