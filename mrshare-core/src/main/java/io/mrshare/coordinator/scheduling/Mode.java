package io.mrshare.coordinator.scheduling;

import io.mrshare.report.Report;

/** How far a coordinator takes its members: the command of its batch. */
public enum Mode {
  RUN,

  /** Members only map what could be kept. */
  PREPARE,

  /** Members are only planned. */
  EXPLAIN;

  public static Mode of(String command) {
    return switch (command) {
      case Report.EXPLAIN -> EXPLAIN;
      case Report.PREPARE -> PREPARE;
      default -> RUN;
    };
  }
}
