package io.mrshare.analysis;

import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.objectweb.asm.Type;

/**
 * The objects that a function may ever have. Their sets only grow, so passes over its code come to
 * an end.
 */
final class Heap {
  private static final Set<String> OF_ARRAYS =
      Set.of("java/lang/Object", "java/lang/Cloneable", "java/io/Serializable");

  /** Its fields are the static ones, each named with its class. */
  final AbstractObject statics = AbstractObject.one("", Phase.LOADING);

  final AbstractObject configuration =
      AbstractObject.one("org/apache/hadoop/mapred/JobConf", Phase.SET_UP);

  /** Keys and values, and everything in them. Hadoop fills them anew for each call. */
  final AbstractObject input = AbstractObject.one("", Phase.RECORD);

  final Set<AbstractObject> thrown = new LinkedHashSet<>();
  private final ClassFiles classes;

  /** Whether the current pass has found something new. */
  boolean grew;

  Heap(ClassFiles classes) {
    this.classes = classes;
    input.field(AbstractObject.CONTENT).add(input);
  }

  void add(Set<AbstractObject> set, Collection<AbstractObject> more) {
    int before = set.size();
    grew |= !more.isEmpty() && set.addAll(List.copyOf(more));
    classes.budget.keep((long) (set.size() - before) * Budget.ELEMENT_BYTES);
  }

  /** A clone is taken for its original, so a write to either no longer replaces anything. */
  void duplicate(AbstractObject object) {
    if (object.isOwn() && !object.duplicated) {
      object.duplicated = true;
      grew = true;
    }
  }

  /** Those that can be of this type. */
  Set<AbstractObject> ofType(Collection<AbstractObject> objects, Type type) {
    Set<AbstractObject> fitting = new LinkedHashSet<>();
    if (canHoldState(type)) {
      objects.stream().filter(object -> fits(object, type.getInternalName())).forEach(fitting::add);
    } else if (type.getSort() == Type.OBJECT) {
      // The job's own subclass of a stateless class may have state.
      objects.stream()
          .filter(object -> object.isOwn() || object.lambda != null)
          .filter(object -> classes.supertypes(object.type).contains(type.getInternalName()))
          .forEach(fitting::add);
    }
    return fitting;
  }

  static boolean canHoldState(Type type) {
    return type.getSort() == Type.ARRAY
        || (type.getSort() == Type.OBJECT && !Library.isStateless(type.getInternalName()));
  }

  /** A library can hand out the constants of an enum without having been given them. */
  Set<AbstractObject> constantsOf(String type) {
    return !classes.isEnum(type)
        ? Set.of()
        : statics.fields.entrySet().stream()
            .filter(field -> field.getKey().startsWith(type + "."))
            .flatMap(field -> field.getValue().stream())
            .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private boolean fits(AbstractObject object, String type) {
    if (object.type.isEmpty()) {
      // No library call that is allowed makes an object of the job's own classes.
      return Library.has(type) || object.equals(input);
    } else if (object.type.startsWith("[") || type.startsWith("[")) {
      return object.type.startsWith("[") && (type.startsWith("[") || OF_ARRAYS.contains(type));
    }
    // Only a lambda from altMetafactory can have more than one interface.
    return (object.lambda != null && object.lambda.bsm.getName().equals("altMetafactory"))
        || classes.supertypes(object.type).contains(type);
  }
}
