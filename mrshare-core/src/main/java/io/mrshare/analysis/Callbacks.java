package io.mrshare.analysis;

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
  private final Set<AbstractObject> beingCalled = new HashSet<>();

  Callbacks(Tracer tracer, Heap heap, ClassFiles classes) {
    this.tracer = tracer;
    this.heap = heap;
    this.classes = classes;
  }

  /**
   * Runs all such code of these objects, and of what that returns. Returns the results.
   *
   * @param fills whether the library may read a Writable's fields from a stream
   */
  Set<AbstractObject> run(
      Activation.Site site,
      Set<AbstractObject> objects,
      Set<AbstractObject> arguments,
      boolean fills) {
    Set<AbstractObject> answers = new LinkedHashSet<>();
    for (AbstractObject object :
        AbstractObject.union(List.of(objects, AbstractObject.inside(site.answers)))) {
      classes.budget.step();
      if ((object.lambda != null || object.isOwn()) && beingCalled.add(object)) {
        try {
          if (object.lambda != null) {
            Type shape = (Type) object.lambda.bsmArgs[0];
            Set<AbstractObject> answer =
                tracer.callLambda(
                    site, object, Collections.nCopies(shape.getArgumentCount(), arguments));
            answers.addAll(use(site, object.lambda.name, shape.getDescriptor(), answer));
          } else {
            for (MethodNode method : overrides.computeIfAbsent(object.type, this::overridesOf)) {
              if (fills || !method.name.equals("readFields")) {
                answers.addAll(
                    use(site, method.name, method.desc, call(site, object, method, arguments)));
              }
            }
          }
        } finally {
          beingCalled.remove(object);
        }
      }
    }
    heap.add(site.answers, answers);
    site.inspect(answers);
    return answers;
  }

  private Set<AbstractObject> call(
      Activation.Site site,
      AbstractObject receiver,
      MethodNode method,
      Set<AbstractObject> arguments) {
    List<Set<AbstractObject>> operands = new ArrayList<>(List.of(Set.of(receiver)));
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
  private static Set<AbstractObject> use(
      Activation.Site site, String name, String descriptor, Set<AbstractObject> answer) {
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
