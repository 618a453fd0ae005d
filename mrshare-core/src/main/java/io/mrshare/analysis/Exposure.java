package io.mrshare.analysis;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.objectweb.asm.Opcodes;

/**
 * Which places a method may read before it has replaced their values. A scratch object that is set
 * and then written is never exposed; a total that is added to is.
 */
final class Exposure {
  private final Map<Activation, Flow> flows = new LinkedHashMap<>();
  private final Map<Activation, Set<AbstractObject.Place>> exposed = new HashMap<>();

  /** What has surely been replaced before each instruction, and at the method's end. */
  private record Flow(
      Map<Integer, Set<AbstractObject.Place>> before, Set<AbstractObject.Place> atEnd) {}

  Exposure(Collection<Activation> entries) {
    List<Activation> all = List.copyOf(withCallees(entries));
    all.forEach(activation -> exposed.put(activation, new LinkedHashSet<>()));
    for (boolean grew = true; grew; ) {
      grew = false;
      for (int i = all.size() - 1; i >= 0; i--) {
        grew |= expose(all.get(i));
      }
    }
  }

  Set<AbstractObject.Place> exposed(Activation activation) {
    return requireNonNull(exposed.get(activation));
  }

  Set<AbstractObject.Place> replaced(Activation activation) {
    return flow(activation).atEnd;
  }

  /** The places that these methods, or any that they call, have in a set of their instructions. */
  static Set<AbstractObject.Place> all(
      Collection<Activation> entries, Function<Activation.Site, Set<AbstractObject.Place>> set) {
    return withCallees(entries).stream()
        .flatMap(activation -> activation.sites.values().stream())
        .flatMap(site -> set.apply(site).stream())
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private boolean expose(Activation activation) {
    Set<AbstractObject.Place> places = new LinkedHashSet<>();
    for (Activation.Site site : activation.sites.values()) {
      activation.code.budget.step();
      Set<AbstractObject.Place> replaced =
          flow(activation).before.getOrDefault(site.index, Set.of());
      Stream.concat(
              site.reads.stream(),
              site.callees.values().stream().flatMap(callee -> exposed(callee).stream()))
          .filter(place -> !replaced.contains(place))
          .forEach(places::add);
    }
    places.removeAll(exposed(activation));
    activation.code.budget.keep((long) places.size() * Budget.ELEMENT_BYTES);
    return exposed(activation).addAll(places);
  }

  private Flow flow(Activation activation) {
    Flow known = flows.get(activation);
    if (known != null) {
      return known;
    }
    // A recursive call finds this, and so replaces nothing.
    flows.put(activation, new Flow(Map.of(), Set.of()));
    Code code = activation.code;
    Map<Integer, Set<AbstractObject.Place>> before = new HashMap<>(Map.of(0, new HashSet<>()));
    Map<Integer, Set<AbstractObject.Place>> ends = new HashMap<>();
    for (Deque<Integer> open = new ArrayDeque<>(List.of(0)); !open.isEmpty(); ) {
      int index = open.remove();
      Set<AbstractObject.Place> entering = Set.copyOf(requireNonNull(before.get(index)));
      code.budget.step();
      code.budget.keep((long) entering.size() * Budget.ELEMENT_BYTES);
      Set<AbstractObject.Place> leaving = new HashSet<>(entering);
      Activation.Site site = activation.sites.get(index);
      if (site != null) {
        leaving.addAll(site.replaces);
        leaving.addAll(site.certain == null ? Set.of() : flow(site.certain).atEnd);
      }
      code.successors.get(index).stream()
          .filter(next -> meet(before, next, leaving))
          .forEach(open::add);
      code.handlers.get(index).stream()
          .filter(next -> meet(before, next, entering))
          .forEach(open::add);
      int opcode = code.method.instructions.get(index).getOpcode();
      if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN) {
        meet(ends, 0, leaving);
      }
    }
    Flow flow = new Flow(before, ends.getOrDefault(0, Set.of()));
    flows.put(activation, flow);
    return flow;
  }

  /** Keeps what holds on every way there, and returns whether that is news. */
  private static boolean meet(
      Map<Integer, Set<AbstractObject.Place>> states,
      int index,
      Set<AbstractObject.Place> arriving) {
    Set<AbstractObject.Place> earlier = states.putIfAbsent(index, new HashSet<>(arriving));
    return earlier == null || earlier.retainAll(arriving);
  }

  private static Set<Activation> withCallees(Collection<Activation> entries) {
    Set<Activation> found = new LinkedHashSet<>(entries);
    for (Deque<Activation> open = new ArrayDeque<>(found); !open.isEmpty(); ) {
      open.remove().sites.values().stream()
          .flatMap(site -> site.callees.values().stream())
          .filter(found::add)
          .forEach(open::add);
    }
    return found;
  }
}
