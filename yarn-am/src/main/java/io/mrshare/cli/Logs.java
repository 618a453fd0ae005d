package io.mrshare.cli;

import java.io.IOException;
import java.nio.file.Path;
import org.apache.log4j.FileAppender;
import org.apache.log4j.Level;
import org.apache.log4j.LogManager;
import org.apache.log4j.PatternLayout;
import org.apache.log4j.varia.NullAppender;

/** Keeps Hadoop's logging off the console, which is for progress and errors. */
final class Logs {
  private Logs() {}

  static void silence() {
    LogManager.resetConfiguration();
    LogManager.getRootLogger().setLevel(Level.INFO);
    LogManager.getRootLogger().addAppender(new NullAppender());
  }

  static void writeTo(Path file) throws IOException {
    LogManager.getRootLogger()
        .addAppender(
            new FileAppender(
                new PatternLayout("%d{ISO8601} %p %c{2}: %m%n"), file.toString(), false));
  }
}
