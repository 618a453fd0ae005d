package io.mrshare.analysis;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;

/** All the objects that one instruction makes, on one path of calls. It is equal only to itself. */
final class AbstractObject {
  /** The one field of an array or a library's object: its state, and the objects that it holds. */
  static final String CONTENT = "*";

  /** The objects that it may be a view of, or a part of. */
  static final String BACKING = "^";

  /** Its class, or empty text where only a library knows that. */
  final String type;

  final Phase made;
  final Map<String, Set<AbstractObject>> fields = new LinkedHashMap<>();

  /** For a lambda, the instruction that made it. Its fields are numbered as its captures. */
  final @Nullable InvokeDynamicInsnNode lambda;

  /** Whether it stands also for copies that a library has made of it. */
  boolean duplicated;

  private final BooleanSupplier single;
  private final boolean own;

  /** A field of a object. */
  record Place(AbstractObject object, String field) {}

  AbstractObject(
      String type, Phase made, BooleanSupplier single, @Nullable InvokeDynamicInsnNode lambda) {
    this.type = type;
    this.made = made;
    this.single = single;
    this.lambda = lambda;
    own = !type.isEmpty() && !Library.has(type);
  }

  static AbstractObject one(String type, Phase made) {
    return new AbstractObject(type, made, () -> true, null);
  }

  /** Whether it stands for one object, so that a write to it surely replaces what was there. */
  boolean isSingle() {
    return !duplicated && single.getAsBoolean();
  }

  /** Whether its class is known, and has code that is followed. */
  boolean isOwn() {
    return own;
  }

  Set<AbstractObject> field(String name) {
    return fields.computeIfAbsent(name, key -> new LinkedHashSet<>());
  }

  static Set<AbstractObject> union(Collection<Set<AbstractObject>> sets) {
    Set<AbstractObject> all = new LinkedHashSet<>();
    sets.forEach(all::addAll);
    return all;
  }

  /** These, and all that a library can reach from them without calling the job's code. */
  static Set<AbstractObject> inside(Set<AbstractObject> objects) {
    return reach(objects, field -> field.equals(CONTENT) || field.equals(BACKING));
  }

  /** These, and all that they lead to through the fields that are {@code followed}. */
  static Set<AbstractObject> reach(Collection<AbstractObject> start, Predicate<String> followed) {
    Set<AbstractObject> found = new LinkedHashSet<>(start);
    for (Deque<AbstractObject> open = new ArrayDeque<>(found); !open.isEmpty(); ) {
      open.remove()
          .fields
          .forEach(
              (name, targets) -> {
                if (followed.test(name)) {
                  targets.stream().filter(found::add).forEach(open::add);
                }
              });
    }
    return found;
  }
}
