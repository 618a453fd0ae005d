package io.mrshare.task.isolation;

import java.io.IOException;
import java.io.InputStream;
import java.net.JarURLConnection;
import java.net.URI;
import java.net.URL;
import java.net.URLConnection;
import java.security.CodeSigner;
import java.security.CodeSource;
import java.util.Collections;
import java.util.List;
import java.util.ResourceBundle;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.jar.Manifest;

/**
 * The classes of one member. A class comes from where a stock task would find it, the site's class
 * path first. But unless it is the JDK's or Hadoop's, each member defines its own copy, and so has
 * its own static fields. In those copies, {@link WatchedCalls} report to {@link SharedState}.
 */
public final class MemberClassLoader extends JobClassLoader {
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

  private static final Set<MemberClassLoader> OPEN =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  final MemberEnvironment environment;
  final ProcessFolder processFolder = new ProcessFolder();
  private final boolean sharesParent;

  static {
    registerAsParallelCapable();
  }

  /** With {@code sharesParent}, no class of the parent is copied: it is a query engine's loader. */
  public MemberClassLoader(
      MemberEnvironment environment,
      List<String> jars,
      List<String> libraries,
      ClassLoader parent,
      boolean sharesParent)
      throws IOException {
    super(environment.name, jars, libraries, parent);
    this.environment = environment;
    this.sharesParent = sharesParent;
    OPEN.add(this);
  }

  /** Once no member's code runs in this JVM any more. */
  static void closeAll() throws IOException {
    for (MemberClassLoader loader : OPEN.toArray(new MemberClassLoader[0])) {
      ResourceBundle.clearCache(loader);
      loader.close();
    }
    OPEN.clear();
    forgetJars();
  }

  /** Embedded, once the member has committed: what its commands wrote goes to its driver. */
  public void returnFiles(java.nio.file.Path drivers) throws IOException {
    processFolder.returnFiles(drivers);
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (sharesParent || isShared(name)) {
      return super.loadClass(name, resolve);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      if (loaded != null) {
        return loaded;
      }
      URL sites = getParent().getResource(fileOf(name));
      return sites == null
          ? findClass(name)
          : sites.getProtocol().equals("jrt") ? getParent().loadClass(name) : define(name, sites);
    }
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    URL own = findResource(fileOf(name));
    if (own == null) {
      throw new ClassNotFoundException(name);
    }
    return define(name, own);
  }

  private static boolean isShared(String name) {
    return SHARED.stream().anyMatch(name::startsWith)
        && NOT_SHARED.stream().noneMatch(name::startsWith);
  }

  private static String fileOf(String name) {
    return name.replace('.', '/') + ".class";
  }

  /** With the package and the code source that its own loader would have given it. */
  private Class<?> define(String name, URL file) throws ClassNotFoundException {
    try {
      URLConnection connection = file.openConnection();
      byte[] code;
      try (InputStream in = connection.getInputStream()) {
        code = WatchedCalls.instrument(in.readAllBytes());
      }
      CodeSource source;
      if (connection instanceof JarURLConnection jar) {
        source = new CodeSource(jar.getJarFileURL(), jar.getJarEntry().getCodeSigners());
        definePackageOf(name, jar);
      } else {
        String up = "../".repeat((int) name.chars().filter(letter -> letter == '.').count());
        source =
            new CodeSource(
                URI.create(file.toString()).resolve("./" + up).toURL(), (CodeSigner[]) null);
      }
      return defineClass(name, code, 0, code.length, source);
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }

  private synchronized void definePackageOf(String className, JarURLConnection jar)
      throws IOException {
    String name = className.substring(0, Math.max(0, className.lastIndexOf('.')));
    if (!name.isEmpty() && getDefinedPackage(name) == null) {
      Manifest manifest = jar.getManifest();
      if (manifest != null) {
        definePackage(name, manifest, jar.getJarFileURL());
      }
    }
  }
}
