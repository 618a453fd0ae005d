package io.mrshare.client.drivers;

import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.util.jar.JarFile;

/**
 * The Java agent of every JVM that a batch's command starts. It makes those that have MapReduce on
 * their class path drivers, whatever script has started them, and leaves the others alone. It is
 * copied out of MRShare's jar, and so uses no other class of it and nothing newer than Java 8.
 */
public final class CommandAgent {
  private CommandAgent() {}

  /** {@code jar} is MRShare's. */
  public static void premain(String jar, Instrumentation jvm) throws IOException {
    if (ClassLoader.getSystemResource("org/apache/hadoop/mapred/JobConf.class") == null) {
      return;
    }
    jvm.appendToSystemClassLoaderSearch(new JarFile(jar));
    try {
      Class.forName("io.mrshare.client.drivers.CommandLaunch").getMethod("join").invoke(null);
    } catch (ReflectiveOperationException | LinkageError e) {
      System.err.print("mrshare: the jobs of this JVM go to Hadoop as they are: ");
      System.err.println(e.getCause() == null ? e : e.getCause());
    }
  }
}
