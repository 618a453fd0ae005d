package io.mrshare.safety;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.MethodNode;

/** The job's own code that a library may call: lambdas, and methods that override a library's. */
final class Callbacks {
  private static final String SUPPLIER = "get()Ljava/lang/Object;";
  private static final Set<String> SERIALIZERS =
      Set.of("(Ljava/io/DataOutput;)V", "(Ljava/io/DataInput;)V");
  private static final Set<String> ITERATORS =
      Set.of("java.util.Iterator", "java.util.Spliterator");

  private final Tracer tracer;
  private final Heap heap;
  private final ClassFiles classes;
  private final Map<String, List<MethodNode>> overrides = new HashMap<>();
  private final Set<Thing> beingCalled = new HashSet<>();

  Callbacks(Tracer tracer, Heap heap, ClassFiles classes) {
    this.tracer = tracer;
    this.heap = heap;
    this.classes = classes;
  }

  /**
   * Runs all such code of these things, and of what that returns. Returns the results.
   *
   * @param fills whether the library may read a Writable's fields from a stream
   */
  Set<Thing> run(Activation.Site site, Set<Thing> things, Set<Thing> arguments, boolean fills) {
    Set<Thing> answers = new LinkedHashSet<>();
    for (Thing thing : Thing.union(List.of(things, Thing.inside(site.answers)))) {
      classes.budget.step();
      if ((thing.lambda != null || thing.isOwn()) && beingCalled.add(thing)) {
        try {
          if (thing.lambda != null) {
            Type shape = (Type) thing.lambda.bsmArgs[0];
            Set<Thing> answer =
                tracer.callLambda(
                    site, thing, Collections.nCopies(shape.getArgumentCount(), arguments));
            answers.addAll(use(site, thing.lambda.name, shape.getDescriptor(), answer));
          } else {
            for (MethodNode method : overrides.computeIfAbsent(thing.type, this::overridesOf)) {
              if (fills || !method.name.equals("readFields")) {
                answers.addAll(
                    use(site, method.name, method.desc, call(site, thing, method, arguments)));
              }
            }
          }
        } finally {
          beingCalled.remove(thing);
        }
      }
    }
    heap.add(site.answers, answers);
    site.inspect(answers);
    return answers;
  }

  private Set<Thing> call(
      Activation.Site site, Thing receiver, MethodNode method, Set<Thing> arguments) {
    List<Set<Thing>> operands = new ArrayList<>(List.of(Set.of(receiver)));
    // A Writable is given a stream, never an element.
    boolean serializes = SERIALIZERS.contains(method.desc);
    operands.addAll(
        Collections.nCopies(Type.getArgumentCount(method.desc), serializes ? Set.of() : arguments));
    return tracer.call(
        site,
        new Call(Opcodes.INVOKEVIRTUAL, receiver.type, method.name, method.desc, operands, false));
  }

  /**
   * A library fills what a supplier gives it, as a collector does, and runs through an iterator.
   */
  private static Set<Thing> use(
      Activation.Site site, String name, String descriptor, Set<Thing> answer) {
    if (SUPPLIER.equals(name + descriptor)) {
      site.change(answer);
    } else if (ITERATORS.contains(Type.getReturnType(descriptor).getClassName())) {
      site.advance(answer);
    }
    return answer;
  }

  private List<MethodNode> overridesOf(String type) {
    Set<String> callable = new HashSet<>();
    List<MethodNode> own = new ArrayList<>();
    for (String owner : classes.supertypes(type)) {
      for (MethodNode method : classes.get(owner).methods) {
        if (!Library.has(owner)) {
          own.add(method);
        } else if ((method.access & (Opcodes.ACC_STATIC | Opcodes.ACC_PRIVATE)) == 0
            && !method.name.startsWith("<")) {
          callable.add(method.name + method.desc);
        }
      }
    }
    return own.stream().filter(method -> callable.remove(method.name + method.desc)).toList();
  }
}
