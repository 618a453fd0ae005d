package io.mrshare.task.isolation;

import io.mrshare.protocol.group.MemberSpec;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.apache.hadoop.util.Shell;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives their names back to the cache entries that a group holds under others. Where members have
 * different files of one name, {@link OwnFiles} leads each to its own, and the name itself is a
 * pipe: whatever opens that has got past the redirection, and the members that have the name are
 * evicted.
 */
public final class CacheLinks {
  private static final Logger LOG = LoggerFactory.getLogger(CacheLinks.class);
  private static final List<Pipe> PIPES = new CopyOnWriteArrayList<>();
  private static volatile boolean closing;

  private CacheLinks() {}

  /** Takes a member out of its group. */
  public interface Eviction {
    void evict(MemberSpec member, String cause) throws IOException;
  }

  private record Pipe(String name, Path path, Thread watcher) {}

  /** The names under which members have different files. */
  public static Set<String> contested(List<MemberSpec> members) {
    Map<String, String> places = new HashMap<>();
    return members.stream()
        .flatMap(member -> member.overrides().links().entrySet().stream())
        .filter(
            link ->
                !places
                    .computeIfAbsent(link.getKey(), name -> link.getValue())
                    .equals(link.getValue()))
        .map(Map.Entry::getKey)
        .collect(Collectors.toSet());
  }

  /** Once for a group in this JVM, before any member's code. */
  public static void create(List<MemberSpec> members, Eviction eviction) throws IOException {
    Set<String> contested = contested(members);
    Map<String, String> places = new HashMap<>();
    members.forEach(member -> places.putAll(member.overrides().links()));
    closing = false;
    for (Map.Entry<String, String> entry : places.entrySet()) {
      String name = entry.getKey();
      Path link = LocalFiles.WORK.resolve(name);
      // Embedded, the driver's directory may have such a file too.
      Files.deleteIfExists(link);
      Files.createSymbolicLink(
          link,
          contested.contains(name)
              ? newPipe(
                  name,
                  members.stream()
                      .filter(member -> member.overrides().links().containsKey(name))
                      .toList(),
                  eviction)
              : LocalFiles.WORK.resolve(entry.getValue()));
    }
  }

  /** Once the group has ended. */
  public static void close() {
    closing = true;
    for (Pipe pipe : PIPES) {
      // Unlike a plain read, this waits for no writer.
      try (RandomAccessFile reader = new RandomAccessFile(pipe.path.toFile(), "rw")) {
        pipe.watcher.join(1000);
      } catch (IOException e) {
        LOG.warn("Cannot release {}", pipe.path, e);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
    PIPES.clear();
  }

  /** Whether a path might lead to a contested name. */
  static boolean mayBeContested(String path) {
    return PIPES.stream().anyMatch(pipe -> path.contains(pipe.name));
  }

  private static Path newPipe(String name, List<MemberSpec> members, Eviction eviction)
      throws IOException {
    Path path = Files.createTempDirectory(LocalFiles.TEMPORARY, "pipe").resolve("pipe");
    Shell.execCommand("mkfifo", path.toString());
    Thread watcher = new Thread(() -> watch(name, path, members, eviction), "watcher of " + name);
    watcher.setDaemon(true);
    watcher.start();
    PIPES.add(new Pipe(name, path, watcher));
    return path;
  }

  /** Opening waits for a reader, and that reader for the closing. */
  private static void watch(String name, Path pipe, List<MemberSpec> members, Eviction eviction) {
    while (!closing) {
      try (OutputStream writer = Files.newOutputStream(pipe, StandardOpenOption.WRITE)) {
        for (MemberSpec member : closing ? List.<MemberSpec>of() : members) {
          eviction.evict(
              member,
              "its cache file "
                  + name
                  + " has a name that other members use too, and was opened in a way that cannot be redirected");
        }
      } catch (IOException e) {
        // The next reader waits until its task times out.
        LOG.error("Cannot watch {}", name, e);
        return;
      }
    }
  }
}
