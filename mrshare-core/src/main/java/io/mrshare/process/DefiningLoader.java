package io.mrshare.process;

import java.net.URL;
import java.net.URLClassLoader;
import org.jspecify.annotations.Nullable;

/**
 * A loader that defines classes from changed code, as if it had found them where they are stored.
 */
public class DefiningLoader extends URLClassLoader {
  static {
    registerAsParallelCapable();
  }

  protected DefiningLoader(@Nullable String name, URL[] urls, ClassLoader parent) {
    super(name, urls, parent);
  }

  protected final Class<?> define(ClassFile file, byte[] code) {
    String inPackage = ClassFile.packageOf(file.name);
    synchronized (this) {
      if (file.manifest.isPresent()
          && !inPackage.isEmpty()
          && getDefinedPackage(inPackage) == null) {
        definePackage(inPackage, file.manifest.get(), file.source.getLocation());
      }
    }
    return defineClass(file.name, code, 0, code.length, file.source);
  }
}
