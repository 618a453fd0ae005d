package io.mrshare.analysis;

import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;

/**
 * A method as one path of calls runs it: what its values may be, and what each instruction does.
 */
final class Activation {
  /** About what a site takes with its empty sets, and the set of its values. */
  private static final int SITE_BYTES = 700;

  final Code code;
  final Phase phase;
  final @Nullable Site caller;
  final Set<AbstractObject> returned = new LinkedHashSet<>();
  final Map<Integer, Site> sites = new TreeMap<>();
  private final Map<AbstractInsnNode, Set<AbstractObject>> values = new HashMap<>();

  /** Whether it may run more often than its caller does. */
  boolean repeats;

  /** The last pass of the analysis that has entered it. */
  int pass;

  Activation(Code code, Phase phase, @Nullable Site caller) {
    this.code = code;
    this.phase = phase;
    this.caller = caller;
  }

  Set<AbstractObject> value(AbstractInsnNode maker) {
    return values.computeIfAbsent(maker, key -> new LinkedHashSet<>());
  }

  Site site(int index) {
    return sites.computeIfAbsent(index, Site::new);
  }

  /** One instruction. It notes only places that last, since no others can carry anything. */
  final class Site {
    final int index;
    final Set<AbstractObject.Place> reads = new LinkedHashSet<>();
    final Set<AbstractObject.Place> writes = new LinkedHashSet<>();

    /** Those of the writes that surely leave nothing of the old value. */
    final Set<AbstractObject.Place> replaces = new HashSet<>();

    final Map<Code, Activation> callees = new LinkedHashMap<>();

    /** What the job's code has returned to a library that is called here. */
    final Set<AbstractObject> answers = new LinkedHashSet<>();

    /** The callee that surely runs, if there is one. */
    @Nullable Activation certain;

    private final Map<String, AbstractObject> made = new HashMap<>();

    private Site(int index) {
      this.index = index;
      code.budget.keep(SITE_BYTES);
    }

    Activation activation() {
      return Activation.this;
    }

    /** A copy of what an operand may be, counted from the top of the stack. */
    Set<AbstractObject> operand(int depth) {
      Set<AbstractObject> objects = new LinkedHashSet<>();
      code.sources(index, depth).forEach(source -> objects.addAll(value(source)));
      return objects;
    }

    AbstractObject make(String type, @Nullable InvokeDynamicInsnNode lambda) {
      return made.computeIfAbsent(
          type, key -> new AbstractObject(type, phase, this::runsOnce, lambda));
    }

    /**
     * Stands for the parts of this call's operands that a library has made, such as a map's
     * entries.
     */
    AbstractObject part() {
      return made.computeIfAbsent(
          AbstractObject.BACKING, key -> new AbstractObject("", phase, () -> false, null));
    }

    void read(AbstractObject object, String field) {
      note(reads, object, field);
    }

    /** {@code surely} says that the instruction can mean no other object. */
    void replace(AbstractObject object, String field, boolean surely) {
      note(writes, object, field);
      if (surely && object.isSingle() && object.made.lasts()) {
        replaces.add(new AbstractObject.Place(object, field));
      }
    }

    /** Reads the state of these objects, and of what they are views of. */
    void inspect(Collection<AbstractObject> objects) {
      AbstractObject.reach(objects, AbstractObject.BACKING::equals)
          .forEach(object -> read(object, AbstractObject.CONTENT));
    }

    /** Changes a part of that state. */
    void change(Collection<AbstractObject> objects) {
      inspect(objects);
      AbstractObject.reach(objects, AbstractObject.BACKING::equals)
          .forEach(object -> replace(object, AbstractObject.CONTENT, false));
    }

    /** Changes these objects, and only reads what they are views of. */
    void advance(Collection<AbstractObject> objects) {
      inspect(objects);
      objects.forEach(object -> replace(object, AbstractObject.CONTENT, false));
    }

    private boolean runsOnce() {
      return !repeats && !code.isInLoop(index) && (caller == null || caller.runsOnce());
    }

    private void note(Set<AbstractObject.Place> places, AbstractObject object, String field) {
      if (object.made.lasts() && places.add(new AbstractObject.Place(object, field))) {
        code.budget.keep(Budget.ELEMENT_BYTES);
      }
    }
  }
}
