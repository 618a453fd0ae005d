package io.mrshare.safety;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * The classes that a job's task would see: the site's, and then those of its jars. Names have
 * slashes.
 */
final class ClassFiles implements Closeable {
  private final List<ZipFile> jars = new ArrayList<>();
  private final Map<String, Optional<ClassNode>> classes = new HashMap<>();
  private final Map<String, Set<String>> supertypes = new HashMap<>();
  private final Map<MethodNode, Code> code = new HashMap<>();

  /** A method, and the class that declares it. */
  record Target(String owner, MethodNode method) {}

  ClassFiles(List<Path> files) throws IOException {
    try {
      for (Path file : files) {
        jars.add(new ZipFile(file.toFile()));
      }
    } catch (IOException e) {
      close();
      throw e;
    }
  }

  ClassNode get(String name) {
    return classes
        .computeIfAbsent(name, this::read)
        .orElseThrow(
            () ->
                new Undecided(
                    "uses " + Library.simpleName(name) + ", whose class file cannot be read"));
  }

  Code code(Target target) {
    return code.computeIfAbsent(target.method, method -> new Code(target.owner, method));
  }

  /** The type itself, its superclasses in order, and then its interfaces. */
  Set<String> supertypes(String name) {
    Set<String> all = supertypes.get(name);
    if (all == null) {
      List<String> found = new ArrayList<>();
      for (String type = name; type != null; type = get(type).superName) {
        found.add(type);
      }
      for (int i = 0; i < found.size(); i++) {
        get(found.get(i)).interfaces.stream()
            .filter(type -> !found.contains(type))
            .forEach(found::add);
      }
      all = new LinkedHashSet<>(found);
      supertypes.put(name, all);
    }
    return all;
  }

  /** The method that runs when it is called on this type. */
  Target resolve(String type, String name, String descriptor) {
    for (String owner : supertypes(type)) {
      for (MethodNode method : get(owner).methods) {
        if (method.name.equals(name)
            && method.desc.equals(descriptor)
            && (method.access & Opcodes.ACC_ABSTRACT) == 0) {
          return new Target(owner, method);
        }
      }
    }
    throw new Undecided(
        "calls " + Library.simpleName(type) + "." + name + ", whose code is not known");
  }

  String declarerOfField(String type, String name) {
    return supertypes(type).stream()
        .filter(owner -> get(owner).fields.stream().anyMatch(field -> field.name.equals(name)))
        .findFirst()
        .orElse(type);
  }

  @Override
  public void close() throws IOException {
    for (ZipFile jar : jars) {
      jar.close();
    }
  }

  private Optional<ClassNode> read(String name) {
    try {
      byte[] bytes = find(name + ".class");
      if (bytes == null) {
        return Optional.empty();
      }
      ClassNode node = new ClassNode();
      new ClassReader(bytes)
          .accept(
              node,
              ClassReader.SKIP_DEBUG
                  | ClassReader.SKIP_FRAMES
                  | (Library.has(name) ? ClassReader.SKIP_CODE : 0));
      return Optional.of(node);
    } catch (IOException | RuntimeException unreadable) {
      return Optional.empty();
    }
  }

  private byte @Nullable [] find(String file) throws IOException {
    try (InputStream sites = ClassLoader.getSystemResourceAsStream(file)) {
      if (sites != null) {
        return sites.readAllBytes();
      }
    }
    for (ZipFile jar : jars) {
      for (String place : List.of(file, "classes/" + file)) {
        if (jar.getEntry(place) != null) {
          try (InputStream in = jar.getInputStream(jar.getEntry(place))) {
            return in.readAllBytes();
          }
        }
      }
      for (ZipEntry nested :
          jar.stream().filter(entry -> entry.getName().matches("lib/[^/]+\\.(?i:jar)")).toList()) {
        try (ZipInputStream in = new ZipInputStream(jar.getInputStream(nested))) {
          for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
            if (entry.getName().equals(file)) {
              return in.readAllBytes();
            }
          }
        }
      }
    }
    return null;
  }
}
