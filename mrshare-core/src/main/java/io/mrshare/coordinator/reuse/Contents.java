package io.mrshare.coordinator.reuse;

import static java.util.Objects.requireNonNullElse;

import io.mrshare.process.Folders;
import io.mrshare.protocol.job.Digests;
import io.mrshare.protocol.job.Resource;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32C;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileChecksum;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * Digests of what files hold, whatever their lengths and times say. Each file is looked at once.
 * Not thread-safe.
 */
public final class Contents {
  static final int MAX_FILES = 1000;
  private static final int CHUNK_BYTES = 1 << 20;

  private final Map<Path, String> known = new HashMap<>();
  private final Map<String, String> jars = new HashMap<>();

  /** A file system's own checksum where it has one, as HDFS does. Otherwise the file is read. */
  String ofFile(Path file, Configuration conf) throws IOException {
    String digest = known.get(file);
    if (digest == null) {
      FileSystem fs = Folders.withoutChecksums(file, conf);
      FileChecksum checksum;
      try {
        checksum = fs.getFileChecksum(file);
      } catch (IOException stillOpen) {
        checksum = null;
      }
      digest =
          checksum == null
              ? read(fs, file)
              : Digests.ofParts(
                  List.of(
                      checksum.getAlgorithmName(), HexFormat.of().formatHex(checksum.getBytes())));
      known.put(file, digest);
    }
    return digest;
  }

  String ofJar(Resource jar, Configuration conf) throws IOException {
    String digest = jars.get(jar.identity());
    if (digest == null) {
      digest = jar.digestOfEntries(conf);
      jars.put(jar.identity(), digest);
    }
    return digest;
  }

  /** The name and digest of a file, of each in a folder, or of each that a pattern finds. */
  List<String> ofAll(Path pattern, Configuration conf) throws IOException {
    FileSystem fs = pattern.getFileSystem(conf);
    List<String> files = new ArrayList<>();
    Deque<FileStatus> open = new ArrayDeque<>(find(fs, pattern));
    for (int seen = 0; !open.isEmpty(); seen++) {
      FileStatus next = open.remove();
      if (seen + open.size() >= MAX_FILES) {
        throw new IOException(pattern + " has more than " + MAX_FILES + " files");
      } else if (next.isDirectory()) {
        open.addAll(List.of(fs.listStatus(next.getPath())));
      } else if (!Folders.isLocal(next.getPath())
          || Files.isRegularFile(Paths.get(next.getPath().toUri().getPath()))) {
        files.add(next.getPath() + " " + ofFile(next.getPath(), conf));
      }
    }
    Collections.sort(files);
    return files;
  }

  private static List<FileStatus> find(FileSystem fs, Path path) throws IOException {
    try {
      if (fs.exists(path)) {
        return List.of(fs.getFileStatus(path));
      }
      // It throws for what is no pattern.
      org.apache.hadoop.fs.GlobPattern.compile(path.toUri().getPath());
      return List.of(requireNonNullElse(fs.globStatus(path), new FileStatus[0]));
    } catch (RuntimeException noFile) {
      return List.of();
    }
  }

  /**
   * Two different CRCs of each chunk: the processor computes them many times faster than a disk
   * reads.
   */
  private static String read(FileSystem fs, Path file) throws IOException {
    List<String> sums = new ArrayList<>();
    byte[] chunk = new byte[CHUNK_BYTES];
    try (InputStream in = fs.open(file)) {
      for (int length = in.readNBytes(chunk, 0, chunk.length);
          length > 0;
          length = in.readNBytes(chunk, 0, chunk.length)) {
        for (java.util.zip.Checksum crc : List.of(new java.util.zip.CRC32(), new CRC32C())) {
          crc.update(chunk, 0, length);
          sums.add(length + " " + crc.getValue());
        }
      }
    }
    return Digests.ofParts(sums);
  }
}
