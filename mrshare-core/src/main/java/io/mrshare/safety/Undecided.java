package io.mrshare.safety;

/** Code that cannot be followed. The message goes on from "its mapper". */
final class Undecided extends RuntimeException {
  private static final long serialVersionUID = 1;

  Undecided(String message) {
    super(message, null, false, false);
  }
}
