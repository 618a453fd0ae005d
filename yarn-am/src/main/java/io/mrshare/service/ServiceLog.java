package io.mrshare.service;

import java.io.IOException;
import org.apache.log4j.Level;
import org.apache.log4j.LogManager;
import org.apache.log4j.PatternLayout;
import org.apache.log4j.RollingFileAppender;

/** A log that stays small however long the service lives. */
public final class ServiceLog {
  private static final int EARLIER_FILES = 4;

  private ServiceLog() {}

  public static void writeIn(java.nio.file.Path folder) throws IOException {
    RollingFileAppender file =
        new RollingFileAppender(
            new PatternLayout("%d{ISO8601} %p %c{2}: %m%n"),
            folder.resolve("service.log").toString());
    file.setMaxBackupIndex(EARLIER_FILES);
    LogManager.resetConfiguration();
    LogManager.getRootLogger().setLevel(Level.INFO);
    LogManager.getRootLogger().addAppender(file);
  }
}
