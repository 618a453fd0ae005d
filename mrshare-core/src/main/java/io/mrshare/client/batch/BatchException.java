package io.mrshare.client.batch;

/** A fault in a batch file. The message names the file, the line and the cause. */
public final class BatchException extends Exception {
  private static final long serialVersionUID = 1;

  BatchException(Object file, int line, String cause) {
    super(file + ":" + line + ": " + cause);
  }

  BatchException(Object file, String cause) {
    super(file + ": " + cause);
  }
}
