package io.mrshare.task;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.regex.Pattern;

/**
 * The class path of one job. Hadoop's classes come first, as in a stock task. The exception is
 * those packages of Hadoop that keep a job's state in static fields: each job gets its own copy.
 */
public final class JobClassLoader extends URLClassLoader {
  private static final List<String> PER_JOB =
      List.of(
          "org.apache.hadoop.mapreduce.lib.aggregate.",
          "org.apache.hadoop.mapred.lib.aggregate.",
          "org.apache.hadoop.examples.",
          "org.apache.hadoop.streaming.",
          "org.apache.hadoop.typedbytes.");
  private static final Pattern NESTED_JAR = Pattern.compile("lib/[^/]+\\.(?i:jar)");
  private static final Map<File, List<URL>> JAR_CONTENT = new HashMap<>();

  static {
    registerAsParallelCapable();
  }

  private JobClassLoader(String name, List<URL> urls, ClassLoader parent) {
    super(name, urls.toArray(URL[]::new), parent);
  }

  /** Each of {@code jars} brings its {@code classes/} and {@code lib/}, as a job's jar does. */
  public static JobClassLoader of(
      String name, List<String> jars, List<String> libraries, ClassLoader parent)
      throws IOException {
    List<URL> urls = new ArrayList<>();
    for (String jar : jars) {
      urls.addAll(contentOf(new File(jar).getAbsoluteFile()));
    }
    for (String library : libraries) {
      urls.add(new File(library).toURI().toURL());
    }
    return new JobClassLoader(name, urls, parent);
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (PER_JOB.stream().noneMatch(name::startsWith)) {
      return super.loadClass(name, resolve);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      if (loaded != null) {
        return loaded;
      }
      try (InputStream hadoops =
          getParent().getResourceAsStream(name.replace('.', '/') + ".class")) {
        if (hadoops == null) {
          return findClass(name);
        }
        byte[] code = hadoops.readAllBytes();
        return defineClass(name, code, 0, code.length);
      } catch (IOException e) {
        throw new ClassNotFoundException(name, e);
      }
    }
  }

  private static synchronized List<URL> contentOf(File jar) throws IOException {
    List<URL> known = JAR_CONTENT.get(jar);
    if (known != null) {
      return known;
    }
    List<URL> urls = new ArrayList<>(List.of(jar.toURI().toURL()));
    try (JarFile archive = new JarFile(jar)) {
      if (archive.stream().anyMatch(entry -> entry.getName().startsWith("classes/"))) {
        urls.add(URI.create("jar:" + jar.toURI() + "!/classes/").toURL());
      }
      for (JarEntry entry :
          archive.stream()
              .filter(entry -> NESTED_JAR.matcher(entry.getName()).matches())
              .toList()) {
        File copy = File.createTempFile("library", ".jar");
        try (InputStream in = archive.getInputStream(entry)) {
          Files.copy(in, copy.toPath(), StandardCopyOption.REPLACE_EXISTING);
        }
        urls.add(copy.toURI().toURL());
      }
    }
    JAR_CONTENT.put(jar, urls);
    return urls;
  }
}
