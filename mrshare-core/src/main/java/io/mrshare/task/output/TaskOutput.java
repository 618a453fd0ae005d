package io.mrshare.task.output;

import java.io.DataInput;
import java.io.IOException;

/**
 * Where the owner of a task puts one member's pairs: its own, and those that helpers have staged.
 */
public abstract sealed class TaskOutput extends PairWriter
    permits ShuffleOutput, CopiedOutput, FileOutput {
  /** The owner's own run of the function has ended. Ranges may follow. */
  public void endOfRecords() throws IOException {}

  public abstract void takeIn(DataInput staged) throws IOException, InterruptedException;

  /** About how long the pairs so far would have taken to pass through a file to the owner. */
  public abstract double takingSeconds();

  /** Why pairs like those so far could not be staged, or empty text. */
  public String obstacle() {
    return "";
  }

  /** After a failure. */
  public void release() {}
}
