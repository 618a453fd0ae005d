package io.mrshare.coordinator.staging;

import io.mrshare.hadoop.JobFiles;
import io.mrshare.protocol.group.CacheFile;
import io.mrshare.protocol.job.JarStore;
import io.mrshare.protocol.job.Resource;
import io.mrshare.protocol.job.Submission;
import io.mrshare.protocol.workers.GroupWork;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.MRJobConfig;

/**
 * The cache of a group's job. Cache files keep their names, unless members have different ones of
 * one name or a class path would pick them up. Those, and jars, are named by their content.
 */
final class GroupResources {
  final boolean embedded;
  private final Set<String> contested = new HashSet<>();
  private final Map<String, Path> files = new LinkedHashMap<>();
  private final Map<String, Path> archives = new LinkedHashMap<>();
  private final Map<String, String> placeOfLibrary = new HashMap<>();

  GroupResources(boolean embedded, List<Submission> jobs) {
    this.embedded = embedded;
    Map<String, String> identities = new HashMap<>();
    jobs.stream()
        .flatMap(job -> job.cache().stream())
        .filter(entry -> entry.kind() != Resource.Kind.LIBRARY)
        .filter(
            entry ->
                !identities
                    .computeIfAbsent(entry.link(), link -> entry.identity())
                    .equals(entry.identity()))
        .forEach(entry -> contested.add(entry.link()));
  }

  void addFile(String link, Path path) {
    files.putIfAbsent(link, path);
  }

  /**
   * The job's own jars. Embedded, that includes its client's class path and the driver's jar, as on
   * the stock local runner.
   */
  List<String> jars(Submission job) {
    List<String> jars = new ArrayList<>();
    if (embedded) {
      job.clientClassPath().forEach(entry -> jars.add(entry.getPath()));
      job.driverJar().ifPresent(jars::add);
    }
    job.jar().filter(jar -> job.stage().isEmpty()).map(this::place).ifPresent(jars::add);
    return jars.stream().distinct().toList();
  }

  /** Embedded these are local files, and on YARN they are in the {@link JarStore}. */
  List<String> runtime(Submission job) {
    return embedded
        ? job.runtime()
        : job.runtime().stream()
            .map(Path::new)
            .map(
                jar ->
                    place(
                        new Resource(
                            Resource.Kind.LIBRARY,
                            jar,
                            jar.getName(),
                            JarStore.digestOf(jar).orElseThrow())))
            .toList();
  }

  List<String> libraries(Submission job) {
    return cache(job, Resource.Kind.LIBRARY).stream().map(CacheFile::place).toList();
  }

  /** All of a member's class path but its {@link #jars}. */
  List<String> classPath(Submission job) {
    return Stream.concat(libraries(job).stream(), job.cacheOnClassPath().stream().map(this::place))
        .toList();
  }

  /** As in {@link Overrides}. Of two entries with one name, YARN links the first. */
  Map<String, String> links(Submission job) {
    return job.cache().stream()
        .filter(this::isRenamed)
        .collect(Collectors.toMap(Resource::link, this::place, (first, second) -> first));
  }

  /** The local runner knows a cache file by its own name, and YARN by its link's. */
  List<CacheFile> cache(Submission job, Resource.Kind... kinds) {
    return job.cache().stream()
        .filter(resource -> List.of(kinds).contains(resource.kind()))
        .map(
            resource ->
                new CacheFile(
                    place(resource), embedded ? resource.path().getName() : resource.link()))
        .toList();
  }

  /** Less the framework's archive, which a worker starts with. */
  List<GroupWork.Link> forWorkers(Configuration conf) {
    URI framework =
        URI.create(conf.getTrimmed(MRJobConfig.MAPREDUCE_APPLICATION_FRAMEWORK_PATH, ""));
    return Stream.concat(
            files.entrySet().stream()
                .map(file -> new GroupWork.Link(file.getKey(), file.getValue(), false)),
            archives.entrySet().stream()
                .filter(
                    archive -> !archive.getValue().toUri().getPath().equals(framework.getPath()))
                .map(archive -> new GroupWork.Link(archive.getKey(), archive.getValue(), true)))
        .toList();
  }

  void applyTo(Configuration conf) throws IOException {
    files.forEach((link, path) -> Job.addCacheFile(withLink(path, link), conf));
    archives.forEach((link, path) -> Job.addCacheArchive(withLink(path, link), conf));
    JobFiles.describeCache(conf);
  }

  /** Where tasks will find the resource. */
  private String place(Resource resource) {
    if (resource.kind() != Resource.Kind.LIBRARY) {
      String link =
          isRenamed(resource)
              ? "mrshare-" + resource.kind() + "-" + resource.identity()
              : resource.link();
      (resource.kind() == Resource.Kind.ARCHIVE ? archives : files)
          .putIfAbsent(link, resource.path());
      return link;
    }
    return placeOfLibrary.computeIfAbsent(
        resource.identity(),
        identity -> {
          if (embedded && "file".equals(resource.path().toUri().getScheme())) {
            return resource.path().toUri().getPath();
          }
          String link = GroupWork.JAR_LINK + identity;
          addFile(link, resource.path());
          return link;
        });
  }

  private boolean isRenamed(Resource entry) {
    return entry.kind() != Resource.Kind.LIBRARY
        && (contested.contains(entry.link()) || entry.isNamedLikeJar());
  }

  private static URI withLink(Path path, String link) {
    try {
      URI uri = path.toUri();
      return new URI(uri.getScheme(), uri.getAuthority(), uri.getPath(), null, link);
    } catch (URISyntaxException e) {
      throw new IllegalArgumentException(e);
    }
  }
}
