package io.mrshare.cli;

/** A fault in what the user asked for. Nothing has run. */
final class UsageException extends Exception {
  private static final long serialVersionUID = 1;

  UsageException(String message) {
    super(message);
  }
}
