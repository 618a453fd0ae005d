package io.mrshare.safety;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.MethodNode;

/** What a call into a {@link Library} may read, change, return and call back. */
final class LibraryCalls {
  /** How the objection to output outside a record's call begins. */
  static final String EARLY_OR_LATE = "writes output in its ";

  private static final Pattern TRIVIAL =
      Pattern.compile("java/lang/(Object|Enum|Record)\\.(<init>|getClass|name|ordinal)\\(.*");

  /** The return types under which a container hands out what it holds. */
  private static final Pattern ELEMENT =
      Pattern.compile(
          "java/lang/(Object|Comparable|CharSequence|Enum|Throwable)|org/apache/hadoop/io/.*");

  private final Tracer tracer;
  private final Heap heap;
  private final ClassFiles classes;
  private final Map<String, List<MethodNode>> overrides = new HashMap<>();
  private final Set<Thing> beingCalled = new HashSet<>();

  LibraryCalls(Tracer tracer, Heap heap, ClassFiles classes) {
    this.tracer = tracer;
    this.heap = heap;
    this.classes = classes;
  }

  /** Returns what the result may be. */
  Set<Thing> call(Activation.Site site, Call call) {
    if (TRIVIAL.matcher(call.signature()).matches()) {
      return Set.of();
    } else if (call.signature()
        .startsWith("java/util/Objects.requireNonNull(Ljava/lang/Object;)")) {
      return call.arguments().get(0);
    }
    tracer.intake.note(site, call);
    Library.check(call, site.activation().phase);
    Set<Thing> given = union(call.arguments());
    if (Library.isContext(call.owner())) {
      return ofContext(site, call, given);
    }
    if (call.name().equals("getBytes")
        && call.owner().startsWith("org/apache/hadoop/io/")
        && !site.activation().code.calls("getLength")) {
      throw new Undecided(
          "uses a reused buffer without its length, and so may see earlier records");
    }
    Set<Thing> held = contents(call.receivers());
    held.addAll(given);
    held.addAll(contents(given));
    Thing result = site.make("", null);
    Set<Thing> answers =
        callBack(site, call, inside(union(call.operands())), union(List.of(held, Set.of(result))));
    held.addAll(answers);
    if (call.descriptor().contains("Supplier;")) {
      site.change(answers);
    }
    site.inspect(inside(union(List.of(given, contents(call.receivers())))));
    if (!Library.isStateless(call.owner())) {
      call.receivers().forEach(receiver -> affect(site, call, receiver, held));
    }
    changeArguments(site, call, held);
    return result(call, result, given, held);
  }

  /** An output format, like a generated toString, may look at everything in an object. */
  void readWhole(Activation.Site site, Call call, Set<Thing> things) {
    Set<Thing> all = Thing.reach(things, field -> true);
    for (Thing thing : all) {
      site.read(thing, Thing.CONTENT);
      thing.fields.keySet().forEach(field -> site.read(thing, field));
    }
    callBack(site, call, all, Set.of());
  }

  private Set<Thing> ofContext(Activation.Site site, Call call, Set<Thing> given) {
    if (call.name().equals("write") || call.name().equals("collect")) {
      Phase phase = site.activation().phase;
      if (phase != Phase.RECORD) {
        throw new Undecided(EARLY_OR_LATE + (phase == Phase.CLEAN_UP ? "cleanup" : "setup"));
      }
      readWhole(site, call, given);
    }
    return call.name().equals("getConfiguration") ? Set.of(heap.configuration) : Set.of();
  }

  private void affect(Activation.Site site, Call call, Thing receiver, Set<Thing> held) {
    Library.Effect effect =
        emptiesText(site, call) ? Library.Effect.REPLACES : Library.effect(call, receiver.type);
    switch (effect) {
      case READS -> site.inspect(Set.of(receiver));
      case ADVANCES -> {
        site.inspect(Set.of(receiver));
        site.replace(receiver, Thing.CONTENT, false);
      }
      case REPLACES -> {
        site.change(receiver.field(Thing.BACKING));
        site.replace(receiver, Thing.CONTENT, call.certain() && call.receivers().size() == 1);
      }
      case CHANGES -> site.change(Set.of(receiver));
    }
    if (effect != Library.Effect.READS && !Library.isValue(call.owner())) {
      store(Set.of(receiver), held);
    }
    if (call.name().equals("<init>") && !Library.copies(call)) {
      heap.add(receiver.field(Thing.BACKING), union(call.arguments()));
    }
  }

  private static boolean emptiesText(Activation.Site site, Call call) {
    return call.certain()
        && call.signature().matches("java/lang/StringBu\\w+\\.setLength.*")
        && site.activation().code.sources(site.index, 0).stream()
            .allMatch(source -> source.getOpcode() == Opcodes.ICONST_0);
  }

  private void changeArguments(Activation.Site site, Call call, Set<Thing> held) {
    Type[] parameters = Type.getArgumentTypes(call.descriptor());
    for (int i = 0; i < parameters.length; i++) {
      if (Heap.canHoldState(parameters[i])
          && Library.changesArgument(call, i, parameters[i].getInternalName())) {
        site.change(call.arguments().get(i));
        store(call.arguments().get(i), held);
      }
    }
  }

  private void store(Set<Thing> containers, Set<Thing> things) {
    Thing.reach(containers, Thing.BACKING::equals)
        .forEach(container -> heap.add(container.field(Thing.CONTENT), things));
  }

  private Set<Thing> result(Call call, Thing made, Set<Thing> given, Set<Thing> held) {
    if (!Heap.canHoldState(call.returnType())) {
      return Set.of();
    }
    String type = call.returnType().getInternalName();
    boolean chains = type.equals(call.owner()) && !call.receivers().isEmpty();
    if (chains && Library.isValue(type)) {
      return call.receivers();
    }
    heap.add(made.field(Thing.CONTENT), held);
    if (!Library.copies(call) && !Library.isStateless(call.owner())) {
      heap.add(
          made.field(Thing.BACKING),
          call.opcode() == Opcodes.INVOKESTATIC ? given : call.receivers());
    }
    boolean itself =
        chains || (call.name().equals("clone") && call.receivers().stream().anyMatch(Thing::isOwn));
    return heap.ofType(
        union(
            List.of(
                Set.of(made),
                itself ? call.receivers() : Set.of(),
                ELEMENT.matcher(type).matches() ? held : Set.of())),
        call.returnType());
  }

  /**
   * Runs every method through which a library can reach these things' own code, and returns their
   * results.
   */
  private Set<Thing> callBack(
      Activation.Site site, Call call, Set<Thing> things, Set<Thing> arguments) {
    Set<Thing> answers = new LinkedHashSet<>();
    boolean fills = call.name().matches("read.*|clone.*");
    for (Thing thing : things) {
      if ((thing.lambda != null || thing.isOwn()) && beingCalled.add(thing)) {
        try {
          if (thing.lambda != null) {
            int count = ((Type) thing.lambda.bsmArgs[0]).getArgumentTypes().length;
            answers.addAll(tracer.callLambda(site, thing, Collections.nCopies(count, arguments)));
            continue;
          }
          for (MethodNode method :
              overrides.computeIfAbsent(thing.type, this::overridesOfLibrary)) {
            if (fills || !method.name.equals("readFields")) {
              List<Set<Thing>> operands = new ArrayList<>(List.of(Set.of(thing)));
              operands.addAll(
                  Collections.nCopies(
                      Type.getArgumentTypes(method.desc).length,
                      method.name.equals("write") ? Set.of() : arguments));
              answers.addAll(
                  tracer.call(
                      site,
                      new Call(
                          Opcodes.INVOKEVIRTUAL,
                          thing.type,
                          method.name,
                          method.desc,
                          operands,
                          false)));
            }
          }
        } finally {
          beingCalled.remove(thing);
        }
      }
    }
    return answers;
  }

  private List<MethodNode> overridesOfLibrary(String type) {
    Map<Boolean, List<MethodNode>> byOrigin =
        classes.supertypes(type).stream()
            .collect(
                Collectors.partitioningBy(
                    Library::has,
                    Collectors.flatMapping(
                        owner -> classes.get(owner).methods.stream(), Collectors.toList())));
    Set<String> callable =
        requireNonNull(byOrigin.get(true)).stream()
            .filter(
                method ->
                    (method.access & (Opcodes.ACC_STATIC | Opcodes.ACC_PRIVATE)) == 0
                        && !method.name.startsWith("<"))
            .map(method -> method.name + method.desc)
            .collect(Collectors.toCollection(HashSet::new));
    return requireNonNull(byOrigin.get(false)).stream()
        .filter(method -> callable.remove(method.name + method.desc))
        .toList();
  }

  private static Set<Thing> inside(Set<Thing> things) {
    return Thing.reach(things, field -> field.equals(Thing.CONTENT) || field.equals(Thing.BACKING));
  }

  private static Set<Thing> contents(Set<Thing> things) {
    return union(
        Thing.reach(things, Thing.BACKING::equals).stream()
            .map(thing -> thing.field(Thing.CONTENT))
            .toList());
  }

  private static Set<Thing> union(List<Set<Thing>> sets) {
    Set<Thing> all = new LinkedHashSet<>();
    sets.forEach(all::addAll);
    return all;
  }
}
