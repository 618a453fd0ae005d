package io.mrshare.task.worker;

import io.mrshare.hadoop.JobFiles;
import io.mrshare.hadoop.Users;
import io.mrshare.process.Folders;
import io.mrshare.process.WorkingDirectory;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.workers.GroupWork;
import io.mrshare.report.Words;
import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.security.TokenCache;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.util.RunJar;

/**
 * Gives a group the surroundings that its container would have had: a working directory with its
 * cache, local folders and credentials. Afterwards only jars stay, which are known by their
 * content.
 */
final class WorkerFolder {
  private static final Path WORK = Path.of("").toAbsolutePath();
  private static final Path TEMPORARY =
      Path.of(System.getProperty("java.io.tmpdir")).toAbsolutePath().normalize();
  private static final long MOST_JAR_BYTES = 2L << 30;

  private final Path jars;
  private final Path scratch;
  private final Set<Path> given;
  private final List<Path> localFolders = new ArrayList<>();
  private long jarBytes;

  WorkerFolder(Path own) throws IOException {
    jars = Files.createDirectories(own.resolve("jars"));
    scratch = Files.createDirectories(own.resolve("group"));
    Files.createDirectories(TEMPORARY);
    given = Set.copyOf(entries(WORK));
  }

  /** Returns the configuration of the group's own tasks. */
  JobConf enter(GroupWork group) throws IOException {
    JobConf conf = new JobConf(false);
    group.settings().forEach(conf::set);
    UserGroupInformation.setConfiguration(conf);
    JobFiles.applyCounterLimits(conf);
    if (conf.getBoolean(MRJobConfig.MR_ENCRYPTED_INTERMEDIATE_DATA, false)) {
      byte[] key =
          new byte
              [conf.getInt(
                      MRJobConfig.MR_ENCRYPTED_INTERMEDIATE_DATA_KEY_SIZE_BITS,
                      MRJobConfig.DEFAULT_MR_ENCRYPTED_INTERMEDIATE_DATA_KEY_SIZE_BITS)
                  / Byte.SIZE];
      new SecureRandom().nextBytes(key);
      TokenCache.setEncryptedSpillKey(key, group.credentials());
    }
    setCredentials(group.credentials());
    conf.setCredentials(group.credentials());
    if (group.driversDirectory().isEmpty()) {
      conf.setInt(MRJobConfig.APPLICATION_ATTEMPT_ID, 1);
      conf.set(MRJobConfig.JOB_LOCAL_DIR, scratch.resolve("work").toString());
    } else {
      conf.set(GroupWork.DRIVERS_DIRECTORY, group.driversDirectory());
      WorkingDirectory.link(
          WORK,
          Path.of(group.driversDirectory()),
          group.links().stream().map(GroupWork.Link::name).collect(Collectors.toSet()));
    }
    for (String folder : conf.getTrimmedStrings(MRConfig.LOCAL_DIR, scratch.toString())) {
      localFolders.add(
          Path.of(
              new org.apache.hadoop.fs.Path(folder).toUri().getPath(),
              "mrshare-" + UUID.randomUUID()));
    }
    conf.setStrings(
        MRConfig.LOCAL_DIR, localFolders.stream().map(Path::toString).toArray(String[]::new));
    Files.createSymbolicLink(
        WORK.resolve(GroupSpec.LINK),
        Files.write(scratch.resolve("spec"), group.spec().copyBytes()));
    for (GroupWork.Link link : group.links()) {
      Files.createSymbolicLink(WORK.resolve(link.name()), localize(link, conf));
    }
    return conf;
  }

  File splitFile() {
    return scratch.resolve("splits").toFile();
  }

  /** Returns why the worker should not go on. */
  Optional<String> clear() throws IOException {
    setCredentials(new Credentials());
    List<Path> left = new ArrayList<>(localFolders);
    localFolders.clear();
    for (Path folder : List.of(WORK, TEMPORARY, scratch)) {
      left.addAll(entries(folder));
    }
    left.removeAll(given);
    left.stream().filter(WorkerFolder::exists).forEach(Folders::delete);
    return left.stream()
        .filter(WorkerFolder::exists)
        .findFirst()
        .map(file -> file + " cannot be deleted")
        .or(
            () ->
                given.stream()
                    .filter(file -> !exists(file))
                    .findFirst()
                    .map(file -> "it deleted " + file))
        .or(
            () ->
                Optional.of("it has fetched " + Words.size(jarBytes) + " of jars")
                    .filter(text -> jarBytes > MOST_JAR_BYTES));
  }

  /** As a NodeManager does: under the source's name, unpacked by its ending, and executable. */
  private Path localize(GroupWork.Link link, JobConf conf) throws IOException {
    boolean jar = link.name().startsWith(GroupWork.JAR_LINK);
    String name = link.source().getName();
    Path target =
        jar
            ? jars.resolve(link.name() + ".jar")
            : Files.createTempDirectory(scratch, "cache").resolve(name);
    if (Files.exists(target)) {
      return target;
    }
    String lower = name.toLowerCase(Locale.ROOT);
    boolean packed = link.archive() && lower.matches(".*\\.(jar|zip|tar\\.gz|tgz|tar)");
    File copy =
        (packed ? Files.createTempDirectory(scratch, "archive").resolve(lower) : target).toFile();
    FileUtil.copy(link.source().getFileSystem(conf), link.source(), copy, false, conf);
    if (packed && lower.endsWith(".jar")) {
      RunJar.unJar(copy, target.toFile(), RunJar.MATCH_ANY);
    } else if (packed && lower.endsWith(".zip")) {
      FileUtil.unZip(copy, Files.createDirectory(target).toFile());
    } else if (packed) {
      FileUtil.unTar(copy, target.toFile());
    }
    try (Stream<Path> files = Files.walk(target)) {
      for (Path file : files.filter(path -> !Files.isSymbolicLink(path)).toList()) {
        Files.setPosixFilePermissions(
            file,
            PosixFilePermissions.fromString(Files.isDirectory(file) ? "rwx------" : "r-x------"));
      }
    }
    jarBytes += jar ? copy.length() : 0;
    return target;
  }

  /** Also in the file from which a task's commands take them. */
  private static void setCredentials(Credentials credentials) throws IOException {
    Users.setCredentials(credentials);
    try (DataOutputStream out =
        new DataOutputStream(
            new BufferedOutputStream(
                Files.newOutputStream(
                    Path.of(System.getenv(UserGroupInformation.HADOOP_TOKEN_FILE_LOCATION)))))) {
      credentials.writeTokenStorageToStream(out);
    }
  }

  private static boolean exists(Path file) {
    return Files.exists(file, LinkOption.NOFOLLOW_LINKS);
  }

  private static List<Path> entries(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.toList();
    }
  }
}
