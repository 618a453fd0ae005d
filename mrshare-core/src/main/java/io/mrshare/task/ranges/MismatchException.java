package io.mrshare.task.ranges;

/** A range has shown that the calls of a member's function are not independent. */
final class MismatchException extends Exception {
  private static final long serialVersionUID = 1;

  MismatchException(String reason) {
    super(reason);
  }
}
