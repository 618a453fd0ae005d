package io.mrshare.analysis;

/** Code that cannot be followed. The message goes on from "its mapper". */
final class UndecidedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  UndecidedException(String message) {
    super(message, null, false, false);
  }
}
