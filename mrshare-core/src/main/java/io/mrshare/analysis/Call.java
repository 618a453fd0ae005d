package io.mrshare.analysis;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * A call as an instruction or a lambda makes it.
 *
 * @param operands what the receiver, if there is one, and each argument may be
 * @param certain whether it surely happens when its instruction runs
 */
record Call(
    int opcode,
    String owner,
    String name,
    String descriptor,
    List<Set<AbstractObject>> operands,
    boolean certain) {
  Set<AbstractObject> receivers() {
    return opcode == Opcodes.INVOKESTATIC ? Set.of() : operands.get(0);
  }

  List<Set<AbstractObject>> arguments() {
    return opcode == Opcodes.INVOKESTATIC ? operands : operands.subList(1, operands.size());
  }

  Type returnType() {
    return Type.getReturnType(descriptor);
  }

  boolean constructs() {
    return name.equals("<init>");
  }

  /** Its name and descriptor. */
  String method() {
    return name + descriptor;
  }

  /** Such as {@code java/util/List.add(Ljava/lang/Object;)Z}. */
  String signature() {
    return owner + "." + name + descriptor;
  }

  /** The same for some of its receivers, whose class has decided the method. */
  Call on(Set<AbstractObject> some, String declarer) {
    return new Call(
        opcode,
        declarer,
        name,
        descriptor,
        opcode == Opcodes.INVOKESTATIC
            ? operands
            : Stream.concat(Stream.of(some), arguments().stream()).toList(),
        certain && some.size() == receivers().size());
  }
}
