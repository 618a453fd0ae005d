package io.mrshare.task.members;

import io.mrshare.protocol.group.CacheFile;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.group.MemberSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.MRJobConfig;

/** Members' settings as a stock task would have them on this node. */
final class NodeSettings {
  private final boolean embedded;
  private final JobConf common = new JobConf(false);
  private final Set<String> finalKeys;
  private final Map<CacheFile, String> localPaths = new HashMap<>();

  /** A job's settings lie over the node's own files, but for what those declare final. */
  NodeSettings(GroupSpec spec) {
    embedded = spec.oneJvm();
    JobConf node = new JobConf();
    node.forEach(entry -> common.set(entry.getKey(), entry.getValue()));
    finalKeys = node.getFinalParameters();
    set(common, spec.commonSettings());
  }

  /** A new copy, without what belongs to a task. */
  JobConf of(MemberSpec member) {
    JobConf conf = new JobConf(common);
    set(conf, member.settings());
    return conf;
  }

  /** Adds the member's id, folders and cache files. {@code outer} is the group's task's. */
  void localize(JobConf conf, MemberSpec member, JobConf outer) throws IOException {
    conf.set(MRJobConfig.ID, member.id().toString());
    for (String key : List.of(MRConfig.LOCAL_DIR, MRJobConfig.APPLICATION_ATTEMPT_ID)) {
      Optional.ofNullable(outer.get(key)).ifPresent(value -> conf.set(key, value));
    }
    String scratch = outer.get(MRJobConfig.JOB_LOCAL_DIR);
    if (scratch != null) {
      Path own =
          Path.of(new org.apache.hadoop.fs.Path(scratch).toUri().getPath(), member.id().toString());
      conf.set(MRJobConfig.JOB_LOCAL_DIR, Files.createDirectories(own).toString());
    }
    setLocalPaths(conf, MRJobConfig.CACHE_LOCALFILES, member.cacheFiles());
    setLocalPaths(conf, MRJobConfig.CACHE_LOCALARCHIVES, member.cacheArchives());
  }

  private void set(JobConf conf, Map<String, String> settings) {
    settings.forEach(
        (key, value) -> {
          if (!finalKeys.contains(key)) {
            conf.set(key, value);
          }
        });
  }

  private synchronized void setLocalPaths(JobConf conf, String key, List<CacheFile> files)
      throws IOException {
    List<String> paths = new ArrayList<>();
    for (CacheFile file : files) {
      if (!localPaths.containsKey(file)) {
        localPaths.put(file, localPath(file));
      }
      paths.add(localPaths.get(file));
    }
    if (!paths.isEmpty()) {
      conf.setStrings(key, paths.toArray(String[]::new));
    }
  }

  /** YARN gives the path of the link. The local runner gives the URI of the file behind it. */
  private String localPath(CacheFile file) throws IOException {
    Path path = Path.of(file.place()).toAbsolutePath();
    if (embedded && Files.isSymbolicLink(path)) {
      path = path.resolveSibling(Files.readSymbolicLink(path));
    }
    if (!path.endsWith(file.name())) {
      Path link = Files.createTempDirectory("cache").toAbsolutePath().resolve(file.name());
      path = Files.createSymbolicLink(link, path);
    }
    return embedded
        ? new org.apache.hadoop.fs.Path("file", null, path.toString()).toUri().toString()
        : path.toString();
  }
}
