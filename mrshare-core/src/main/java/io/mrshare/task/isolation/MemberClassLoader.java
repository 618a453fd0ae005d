package io.mrshare.task.isolation;

import io.mrshare.process.ClassFile;
import io.mrshare.process.SiteClasses;
import java.io.IOException;
import java.net.URL;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.ResourceBundle;
import java.util.Set;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The classes of one member. A class comes from where a stock task would find it, the site's class
 * path first. But unless it is the JDK's or Hadoop's, each member defines its own copy, and so has
 * its own static fields. In those copies, {@link WatchedCalls} report to {@link SharedState}.
 */
public final class MemberClassLoader extends JobClassLoader {
  private static final Set<MemberClassLoader> OPEN =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  final MemberEnvironment environment;
  final ProcessFolder processFolder = new ProcessFolder();
  private final boolean sharesParent;
  private volatile Optional<SharedCode> shared = Optional.empty();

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
    SharedCode.forgetClassPaths();
  }

  /** Embedded, once the member has committed: what its commands wrote goes to its driver. */
  public void returnFiles(java.nio.file.Path drivers) throws IOException {
    processFolder.returnFiles(drivers);
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (sharesParent || SiteClasses.isShared(name)) {
      return super.loadClass(name, resolve);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      if (loaded != null) {
        return loaded;
      }
      URL sites = getParent().getResource(ClassFile.pathOf(name));
      return sites == null
          ? findClass(name)
          : sites.getProtocol().equals("jrt") ? getParent().loadClass(name) : define(name, sites);
    }
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    URL own = findResource(ClassFile.pathOf(name));
    if (own == null) {
      throw new ClassNotFoundException(name);
    }
    return define(name, own);
  }

  /** Before its first class: those that these lead to may be the same as other members'. */
  public void shareCode(List<Object> classPath, Set<String> named) throws IOException {
    shared = sharesParent ? Optional.empty() : SharedCode.of(classPath, named, this);
  }

  /** Where a class is stored, if this loader would define it. */
  @Nullable URL ownFile(String name) {
    String path = ClassFile.pathOf(name);
    if (SiteClasses.isShared(name)) {
      URL own = findResource(path);
      return own == null || getParent().getResource(path) != null ? null : own;
    }
    URL sites = getParent().getResource(path);
    return sites == null ? findResource(path) : sites.getProtocol().equals("jrt") ? null : sites;
  }

  private Class<?> define(String name, URL url) throws ClassNotFoundException {
    if (shared.isPresent() && shared.get().has(name)) {
      return shared.get().loadClass(name);
    }
    try {
      ClassFile file = ClassFile.read(name, url);
      shared
          .flatMap(code -> code.neighbourOf(file))
          .ifPresent(
              other ->
                  environment.refuse(
                      "it loaded " + name + " by name, which needs its own copy of " + other));
      return define(file, WatchedCalls.instrument(file.code));
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }
}
