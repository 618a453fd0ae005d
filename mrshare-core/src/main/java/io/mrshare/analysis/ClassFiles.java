package io.mrshare.analysis;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * The classes that a job's task would see: the site's and those of its jars. Names have slashes. It
 * serves one question, and has that question's budget.
 */
public final class ClassFiles {
  /** About how much larger a class is as a tree than as a file. */
  private static final int TREE_FACTOR = 6;

  final Budget budget;
  private final Jars jars;
  private final Map<String, Optional<ClassNode>> classes = new HashMap<>();
  private final Map<String, Set<String>> supertypes = new HashMap<>();
  private final Map<MethodNode, Code> code = new HashMap<>();

  /** A method, and the class that declares it. */
  record Target(String owner, MethodNode method) {}

  /** A job's jars, in the order of its class path. */
  public interface Jars {
    Optional<byte[]> find(String file) throws IOException;

    /** Whether they come before the site's class path for this file. */
    default boolean comeFirst(String file) {
      return false;
    }
  }

  public ClassFiles(Jars jars, Budget budget) {
    this.jars = jars;
    this.budget = budget;
  }

  public ClassNode get(String name) {
    return classes
        .computeIfAbsent(name, this::read)
        .orElseThrow(
            () ->
                new UndecidedException(
                    "uses " + Library.simpleName(name) + ", whose class file cannot be read"));
  }

  boolean isEnum(String name) {
    return (get(name).access & Opcodes.ACC_ENUM) != 0;
  }

  Code code(Target target) {
    return code.computeIfAbsent(target.method, method -> new Code(target.owner, method, budget));
  }

  /** The type itself, its superclasses in order, and then its interfaces. */
  public Set<String> supertypes(String name) {
    Set<String> all = supertypes.get(name);
    if (all == null) {
      List<String> found = new ArrayList<>();
      for (String type = name; type != null; type = get(type).superName) {
        budget.step();
        budget.keep(Budget.ELEMENT_BYTES);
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
    throw new UndecidedException(
        "calls " + Library.simpleName(type) + "." + name + ", whose code is not known");
  }

  String declarerOfField(String type, String name) {
    return supertypes(type).stream()
        .filter(owner -> get(owner).fields.stream().anyMatch(field -> field.name.equals(name)))
        .findFirst()
        .orElse(type);
  }

  private Optional<ClassNode> read(String name) {
    Optional<byte[]> bytes = budget.uncharged(() -> find(name + ".class"));
    if (bytes.isEmpty()) {
      return Optional.empty();
    }
    boolean followed = !Library.has(name);
    budget.keep((long) bytes.get().length * (followed ? TREE_FACTOR : 1));
    try {
      ClassNode node = new ClassNode();
      new ClassReader(bytes.get())
          .accept(
              node,
              ClassReader.SKIP_DEBUG
                  | ClassReader.SKIP_FRAMES
                  | (followed ? 0 : ClassReader.SKIP_CODE));
      return Optional.of(node);
    } catch (RuntimeException malformed) {
      return Optional.empty();
    }
  }

  private Optional<byte[]> find(String file) {
    try (InputStream sites = ClassLoader.getSystemResourceAsStream(file)) {
      Optional<byte[]> own =
          sites == null || jars.comeFirst(file) ? jars.find(file) : Optional.empty();
      return own.isPresent() || sites == null ? own : Optional.of(sites.readAllBytes());
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }
}
