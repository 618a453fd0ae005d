package io.mrshare.hive.task;

import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.FileSplit;

/** A part of a file in a combined split. */
record Piece(Path file, long start, long length) {
  FileSplit toSplit() {
    return new FileSplit(file, start, length, new String[0]);
  }
}
