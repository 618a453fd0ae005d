package io.mrshare.protocol;

/**
 * Who submits.
 *
 * @param batch tells one batch of a service from another; empty where there is only one
 * @param driver empty too for a client of the service that is not part of a batch
 */
public record Origin(String batch, String driver) {
  /** From the name under which a client has connected. A batch's name has no line break. */
  public static Origin ofCaller(String caller) {
    int end = caller.indexOf('\n');
    return new Origin(caller.substring(0, Math.max(0, end)), caller.substring(end + 1));
  }

  /** What the names of a batch's drivers and members begin with. */
  public static String prefix(String batch) {
    return batch.isEmpty() ? "" : batch + "/";
  }

  public String toCaller() {
    return batch + "\n" + driver;
  }

  public String name() {
    return prefix(batch) + driver;
  }
}
