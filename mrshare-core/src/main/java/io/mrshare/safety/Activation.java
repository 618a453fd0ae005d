package io.mrshare.safety;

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
  final Set<Thing> returned = new LinkedHashSet<>();
  final Map<Integer, Site> sites = new TreeMap<>();
  private final Map<AbstractInsnNode, Set<Thing>> values = new HashMap<>();

  /** Whether it may run more often than its caller does. */
  boolean repeats;

  /** The last pass of the analysis that has entered it. */
  int pass;

  Activation(Code code, Phase phase, @Nullable Site caller) {
    this.code = code;
    this.phase = phase;
    this.caller = caller;
  }

  Set<Thing> value(AbstractInsnNode maker) {
    return values.computeIfAbsent(maker, key -> new LinkedHashSet<>());
  }

  Site site(int index) {
    return sites.computeIfAbsent(index, Site::new);
  }

  /** One instruction. It notes only places that last, since no others can carry anything. */
  final class Site {
    final int index;
    final Set<Thing.Place> reads = new LinkedHashSet<>();
    final Set<Thing.Place> writes = new LinkedHashSet<>();

    /** Those of the writes that surely leave nothing of the old value. */
    final Set<Thing.Place> replaces = new HashSet<>();

    final Map<Code, Activation> callees = new LinkedHashMap<>();

    /** What the job's code has returned to a library that is called here. */
    final Set<Thing> answers = new LinkedHashSet<>();

    /** The callee that surely runs, if there is one. */
    @Nullable Activation certain;

    private final Map<String, Thing> made = new HashMap<>();

    private Site(int index) {
      this.index = index;
      code.budget.keep(SITE_BYTES);
    }

    Activation activation() {
      return Activation.this;
    }

    /** A copy of what an operand may be, counted from the top of the stack. */
    Set<Thing> operand(int depth) {
      Set<Thing> things = new LinkedHashSet<>();
      code.sources(index, depth).forEach(source -> things.addAll(value(source)));
      return things;
    }

    Thing make(String type, @Nullable InvokeDynamicInsnNode lambda) {
      return made.computeIfAbsent(type, key -> new Thing(type, phase, this::runsOnce, lambda));
    }

    /**
     * Stands for the parts of this call's operands that a library has made, such as a map's
     * entries.
     */
    Thing part() {
      return made.computeIfAbsent(Thing.BACKING, key -> new Thing("", phase, () -> false, null));
    }

    void read(Thing thing, String field) {
      note(reads, thing, field);
    }

    /** {@code surely} says that the instruction can mean no other thing. */
    void replace(Thing thing, String field, boolean surely) {
      note(writes, thing, field);
      if (surely && thing.isSingle() && thing.made.lasts()) {
        replaces.add(new Thing.Place(thing, field));
      }
    }

    /** Reads the state of these things, and of what they are views of. */
    void inspect(Collection<Thing> things) {
      Thing.reach(things, Thing.BACKING::equals).forEach(thing -> read(thing, Thing.CONTENT));
    }

    /** Changes a part of that state. */
    void change(Collection<Thing> things) {
      inspect(things);
      Thing.reach(things, Thing.BACKING::equals)
          .forEach(thing -> replace(thing, Thing.CONTENT, false));
    }

    /** Changes these things, and only reads what they are views of. */
    void advance(Collection<Thing> things) {
      inspect(things);
      things.forEach(thing -> replace(thing, Thing.CONTENT, false));
    }

    private boolean runsOnce() {
      return !repeats && !code.isInLoop(index) && (caller == null || caller.runsOnce());
    }

    private void note(Set<Thing.Place> places, Thing thing, String field) {
      if (thing.made.lasts() && places.add(new Thing.Place(thing, field))) {
        code.budget.keep(Budget.ELEMENT_BYTES);
      }
    }
  }
}
