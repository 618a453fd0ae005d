package io.mrshare.task;

import java.io.DataInput;
import java.io.IOException;

/**
 * Where the owner of a task puts one member's pairs: its own, and those that helpers have staged.
 */
abstract sealed class TaskOutput extends PairWriter permits ShuffleOutput, TwinOutput, FileOutput {
  /** The owner's own run of the function has ended. Ranges may follow. */
  void endOfRecords() throws IOException {}

  abstract void takeIn(DataInput staged) throws IOException, InterruptedException;

  /** About how long the pairs so far would have taken to pass through a file to the owner. */
  abstract double takingSeconds();

  /** Why pairs like those so far could not be staged, or empty text. */
  String obstacle() {
    return "";
  }

  /** After a failure. */
  void release() {}
}
