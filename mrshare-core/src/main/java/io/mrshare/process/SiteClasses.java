package io.mrshare.process;

import java.util.List;
import java.util.regex.Pattern;

/** Which classes of the site's class path the jobs in one JVM have in common. */
public final class SiteClasses {
  /**
   * What Hadoop itself runs on, hands to a job, or finds through the thread's class loader: its
   * logging, and the libraries of its native codecs and object stores.
   */
  private static final List<String> SHARED =
      List.of(
          "java.",
          "javax.",
          "jakarta.",
          "jdk.",
          "sun.",
          "com.sun.",
          "io.mrshare.",
          "org.apache.hadoop.",
          "org.slf4j.",
          "org.apache.log4j.",
          "org.apache.logging.",
          "org.apache.commons.logging.",
          "org.apache.commons.cli.",
          "org.xerial.snappy.",
          "net.jpountz.",
          "com.hadoop.compression.",
          "com.amazonaws.",
          "software.amazon.",
          "com.google.cloud.hadoop.",
          "com.microsoft.azure.",
          "org.wildfly.openssl.");

  /**
   * Packages under Hadoop's name that keep a job's state in static fields, look for its classes
   * beside their own, take Avro's types, or belong to other projects.
   */
  private static final List<String> NOT_SHARED =
      List.of(
          "org.apache.hadoop.mapreduce.lib.aggregate.",
          "org.apache.hadoop.mapred.lib.aggregate.",
          "org.apache.hadoop.mapreduce.lib.db.",
          "org.apache.hadoop.mapred.lib.db.",
          "org.apache.hadoop.examples.",
          "org.apache.hadoop.streaming.",
          "org.apache.hadoop.typedbytes.",
          "org.apache.hadoop.io.serializer.avro.",
          "org.apache.hadoop.fs.AvroFSInput",
          "org.apache.hadoop.hbase.",
          "org.apache.hadoop.hive.");

  private static final Pattern LOGGING =
      Pattern.compile(
          "org\\.(slf4j|apache\\.(log4j|logging|commons\\.logging))\\..*|org\\.apache\\.hadoop\\..*(Appender|\\.EventCounter)(\\$.*)?");

  private SiteClasses() {}

  public static boolean isShared(String name) {
    return SHARED.stream().anyMatch(name::startsWith) && !isHadoopsButCopied(name);
  }

  /** Of the shared classes, those that decide only what is logged. */
  public static boolean isLogging(String name) {
    return LOGGING.matcher(name).matches();
  }

  public static boolean isHadoopsButCopied(String name) {
    return NOT_SHARED.stream().anyMatch(name::startsWith);
  }
}
