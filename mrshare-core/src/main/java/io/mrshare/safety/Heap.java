package io.mrshare.safety;

import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.objectweb.asm.Type;

/**
 * The things that a function may ever have. Their sets only grow, so passes over its code come to
 * an end.
 */
final class Heap {
  private static final Set<String> OF_ARRAYS =
      Set.of("java/lang/Object", "java/lang/Cloneable", "java/io/Serializable");

  /** Its fields are the static ones, each named with its class. */
  final Thing statics = Thing.one("", Phase.LOADING);

  final Thing configuration = Thing.one("org/apache/hadoop/mapred/JobConf", Phase.SET_UP);

  /** Keys and values, and everything in them. Hadoop fills them anew for each call. */
  final Thing input = Thing.one("", Phase.RECORD);

  final Set<Thing> thrown = new LinkedHashSet<>();
  private final ClassFiles classes;

  /** Whether the current pass has found something new. */
  boolean grew;

  Heap(ClassFiles classes) {
    this.classes = classes;
    input.field(Thing.CONTENT).add(input);
  }

  void add(Set<Thing> set, Collection<Thing> more) {
    int before = set.size();
    grew |= !more.isEmpty() && set.addAll(List.copyOf(more));
    classes.budget.keep((long) (set.size() - before) * Budget.ELEMENT_BYTES);
  }

  /** A clone is taken for its original, so a write to either no longer replaces anything. */
  void duplicate(Thing thing) {
    if (thing.isOwn() && !thing.duplicated) {
      thing.duplicated = true;
      grew = true;
    }
  }

  /** Those that can be of this type. */
  Set<Thing> ofType(Collection<Thing> things, Type type) {
    Set<Thing> fitting = new LinkedHashSet<>();
    if (canHoldState(type)) {
      things.stream().filter(thing -> fits(thing, type.getInternalName())).forEach(fitting::add);
    } else if (type.getSort() == Type.OBJECT) {
      // The job's own subclass of a stateless class may have state.
      things.stream()
          .filter(thing -> thing.isOwn() || thing.lambda != null)
          .filter(thing -> classes.supertypes(thing.type).contains(type.getInternalName()))
          .forEach(fitting::add);
    }
    return fitting;
  }

  static boolean canHoldState(Type type) {
    return type.getSort() == Type.ARRAY
        || (type.getSort() == Type.OBJECT && !Library.isStateless(type.getInternalName()));
  }

  /** A library can hand out the constants of an enum without having been given them. */
  Set<Thing> constantsOf(String type) {
    return !classes.isEnum(type)
        ? Set.of()
        : statics.fields.entrySet().stream()
            .filter(field -> field.getKey().startsWith(type + "."))
            .flatMap(field -> field.getValue().stream())
            .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private boolean fits(Thing thing, String type) {
    if (thing.type.isEmpty()) {
      // No library call that is allowed makes an object of the job's own classes.
      return Library.has(type) || thing.equals(input);
    } else if (thing.type.startsWith("[") || type.startsWith("[")) {
      return thing.type.startsWith("[") && (type.startsWith("[") || OF_ARRAYS.contains(type));
    }
    // Only a lambda from altMetafactory can have more than one interface.
    return (thing.lambda != null && thing.lambda.bsm.getName().equals("altMetafactory"))
        || classes.supertypes(thing.type).contains(type);
  }
}
