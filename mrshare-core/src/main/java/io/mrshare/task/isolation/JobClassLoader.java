package io.mrshare.task.isolation;

import io.mrshare.process.DefiningLoader;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.JarURLConnection;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.zip.ZipException;

/** The class path of one job. Hadoop's classes come first, as in a stock task. */
public class JobClassLoader extends DefiningLoader {
  private static final Pattern NESTED_JAR = Pattern.compile("lib/[^/]+\\.(?i:jar)");
  private static final Map<File, List<URL>> JAR_CONTENT = new HashMap<>();
  private static final Set<URI> OPENED = ConcurrentHashMap.newKeySet();

  static {
    registerAsParallelCapable();
  }

  /** Each of {@code jars} brings its {@code classes/} and {@code lib/}, as a job's jar does. */
  public JobClassLoader(String name, List<String> jars, List<String> libraries, ClassLoader parent)
      throws IOException {
    super(name, urls(jars, libraries), parent);
  }

  /**
   * The JDK keeps a jar open once a URL in it has been read, and would give its content for another
   * file of that name.
   */
  static synchronized void forgetJars() throws IOException {
    for (URI jar : OPENED) {
      try {
        ((JarURLConnection) URI.create("jar:" + jar + "!/").toURL().openConnection())
            .getJarFile()
            .close();
      } catch (IOException noJar) {
        // Then nothing of it is kept.
      }
    }
    OPENED.clear();
    JAR_CONTENT.clear();
  }

  private static URL[] urls(List<String> jars, List<String> libraries) throws IOException {
    List<URL> urls = new ArrayList<>();
    for (String jar : jars) {
      urls.addAll(contentOf(new File(jar).getAbsoluteFile()));
    }
    for (String library : libraries) {
      urls.add(new File(library).toURI().toURL());
    }
    urls.stream()
        .filter(url -> url.getProtocol().equals("file"))
        .forEach(url -> OPENED.add(URI.create(url.toString())));
    return urls.toArray(URL[]::new);
  }

  private static synchronized List<URL> contentOf(File jar) throws IOException {
    List<URL> known = JAR_CONTENT.get(jar);
    if (known != null) {
      return known;
    }
    List<URL> urls = new ArrayList<>(List.of(jar.toURI().toURL()));
    if (jar.isDirectory()) {
      return urls;
    }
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
    } catch (ZipException noJar) {
      // A class loader passes over it too.
    }
    JAR_CONTENT.put(jar, urls);
    return urls;
  }
}
