package io.mrshare.hive.host;

import io.mrshare.client.host.HostProtocol;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.slf4j.LoggerFactory;

/**
 * Hive's metastore in Derby, for a site without a hive-site.xml. Only one JVM at a time can have it
 * open.
 */
final class EmbeddedMetastore implements Closeable {
  private final FileChannel lock;

  /**
   * Hive reads these settings from system properties only. {@code waiting} is told if another run
   * has the metastore.
   */
  EmbeddedMetastore(Configuration site, Consumer<String> waiting) throws IOException {
    String home = System.getProperty(HostProtocol.HOME);
    if (home == null || home.contains(";")) {
      throw new IOException(
          "without a hive-site.xml, mrshare.home must be a local folder with no ';' in its path, to hold a metastore");
    }
    // Tables are where their file system is, so each has a metastore of its own.
    FileSystem fs = FileSystem.get(site);
    boolean local = fs.getUri().getScheme().equals("file");
    Path folder =
        Files.createDirectories(
            Path.of(home, local ? "local" : fs.getUri().toString().replaceAll("\\W+", "-")));
    lock =
        FileChannel.open(
            folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    if (lock.tryLock() == null) {
      waiting.accept("Waiting for another run, which is using the metastore in " + folder);
      lock.lock();
    }
    Map.of(
            "javax.jdo.option.ConnectionURL",
            "jdbc:derby:;databaseName=" + folder.resolve("metastore") + ";create=true",
            "derby.stream.error.file",
            folder.resolve("derby.log").toString(),
            "datanucleus.schema.autoCreateAll",
            "true",
            "hive.metastore.schema.verification",
            "false",
            "hive.metastore.schema.verification.record.version",
            "true",
            // Hive's own SQL would fail on every table that has not been created yet.
            "hive.metastore.try.direct.sql",
            "false",
            "hive.metastore.warehouse.dir",
            local
                ? "file:" + folder.resolve("warehouse")
                : fs.getHomeDirectory() + "/mrshare-warehouse",
            "hive.exec.scratchdir",
            local
                ? System.getProperty("java.io.tmpdir") + "/scratch"
                : fs.getHomeDirectory() + "/.mrshare-scratch",
            "hive.execution.engine",
            "mr",
            // A schema that is created on first use has no tables for these statistics.
            "hive.stats.column.autogather",
            "false")
        .forEach(System::setProperty);
  }

  @Override
  public void close() throws IOException {
    try (lock) {
      DriverManager.getConnection("jdbc:derby:;shutdown=true").close();
    } catch (SQLException derbyAlwaysThrows) {
      LoggerFactory.getLogger(EmbeddedMetastore.class)
          .debug("Derby has stopped", derbyAlwaysThrows);
    }
  }
}
