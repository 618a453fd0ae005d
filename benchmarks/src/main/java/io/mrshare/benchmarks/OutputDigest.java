package io.mrshare.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.Arrays;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.util.LineReader;

/**
 * What a job wrote, in short.
 *
 * @param files a digest of the part files' names and bytes
 * @param lines a digest of their lines in any order, for Tez, which names files and orders ties its
 *     own way
 * @param keys a digest of the lines' first fields in their order, which no order of ties changes
 */
record OutputDigest(long files, long lines, long keys) {
  static OutputDigest of(FileSystem fs, Path folder) throws IOException {
    CRC32C files = new CRC32C();
    CRC32C keys = new CRC32C();
    long lines = 0;
    FileStatus[] parts = fs.listStatus(folder, path -> path.getName().startsWith("part-"));
    if (parts.length == 0) {
      throw new IOException(folder + " holds no output");
    }
    Arrays.sort(parts);
    for (FileStatus part : parts) {
      files.update(part.getPath().getName().getBytes(UTF_8));
      try (LineReader reader =
          new LineReader(new CheckedInputStream(fs.open(part.getPath()), files))) {
        Text line = new Text();
        while (reader.readLine(line) > 0) {
          CRC32C ofLine = new CRC32C();
          ofLine.update(line.getBytes(), 0, line.getLength());
          lines += ofLine.getValue();
          int tab = line.find("\t");
          keys.update(line.getBytes(), 0, tab < 0 ? line.getLength() : tab + 1);
        }
      }
    }
    return new OutputDigest(files.getValue(), lines, keys.getValue());
  }
}
