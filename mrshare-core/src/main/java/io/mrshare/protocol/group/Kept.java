package io.mrshare.protocol.group;

/** What a map task did about keeping one member's output. */
public enum Kept {
  NOT_ASKED(""),
  REUSED(""),
  DRAFTED(""),
  COSTLY("the output costs more to keep than to compute"),
  TOO_LARGE("the output is larger than mrshare.reuse.bytes"),
  SIDE_FILES("the mapper wrote side files"),
  UNWRITABLE("the store could not be written");

  /** Why it was not kept, or empty text. */
  public final String reason;

  Kept(String reason) {
    this.reason = reason;
  }
}
