package io.mrshare.task.isolation;

import io.mrshare.process.Effect;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Puts a call of {@link SharedState#before} ahead of each call in a class that {@link Effect}
 * lists. A class without such a call stays byte for byte as it is.
 */
final class WatchedCalls {
  private static final int METHOD_REFERENCE = 10;
  private static final int INTERFACE_METHOD_REFERENCE = 11;
  private static final String OBJECT = Type.getInternalName(Object.class);

  private WatchedCalls() {}

  static byte[] instrument(byte[] code) {
    ClassReader reader;
    try {
      reader = new ClassReader(code);
    } catch (IllegalArgumentException | IndexOutOfBoundsException notAClass) {
      // The JVM words the error.
      return code;
    }
    if (!namesWatchedMethod(reader)) {
      return code;
    }
    ClassNode type = new ClassNode();
    reader.accept(type, 0);
    type.methods.forEach(WatchedCalls::instrument);
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    type.accept(writer);
    return writer.toByteArray();
  }

  static boolean namesWatchedMethod(ClassReader reader) {
    char[] buffer = new char[reader.getMaxStringLength()];
    for (int item = 1; item < reader.getItemCount(); item++) {
      int at = reader.getItem(item);
      int tag = at == 0 ? 0 : reader.readByte(at - 1);
      if (tag == METHOD_REFERENCE || tag == INTERFACE_METHOD_REFERENCE) {
        int method = reader.getItem(reader.readUnsignedShort(at + 2));
        String name = reader.readUTF8(method, buffer);
        if (Effect.isNamed(name)
            && Effect.of(reader.readClass(at, buffer), name, reader.readUTF8(method + 2, buffer))
                .isPresent()) {
          return true;
        }
      }
    }
    return false;
  }

  private static void instrument(MethodNode method) {
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      if (instruction instanceof MethodInsnNode call) {
        Effect.of(call.owner, call.name, call.desc)
            .ifPresent(
                effect ->
                    method.instructions.insertBefore(call, report(effect, call, method.maxLocals)));
      } else if (instruction instanceof InvokeDynamicInsnNode lambda) {
        for (Object argument : lambda.bsmArgs) {
          // A method reference has no operands yet, so it counts as the worst that it could do.
          if (argument instanceof Handle target
              && Effect.of(target.getOwner(), target.getName(), target.getDesc())
                  .filter(Effect::changesState)
                  .isPresent()) {
            method.instructions.insertBefore(
                lambda, report(Effect.CHANGE, target.getOwner(), target.getName(), List.of()));
          }
        }
      }
    }
  }

  /** With the receiver, unless that is still to be constructed. */
  static List<Type> operandsOf(MethodInsnNode call) {
    List<Type> operands = new ArrayList<>(List.of(Type.getArgumentTypes(call.desc)));
    if (call.getOpcode() != Opcodes.INVOKESTATIC && !call.name.equals("<init>")) {
      operands.add(0, Type.getObjectType(call.owner));
    }
    return operands;
  }

  /** The operands are moved to spare local variables, reported, and put back. */
  private static InsnList report(Effect effect, MethodInsnNode call, int firstSpare) {
    List<Type> operands = operandsOf(call);
    InsnList code = new InsnList();
    InsnList loads = new InsnList();
    List<Integer> objects = new ArrayList<>();
    int variable = firstSpare;
    for (Type operand : operands) {
      code.insert(new VarInsnNode(operand.getOpcode(Opcodes.ISTORE), variable));
      loads.add(new VarInsnNode(operand.getOpcode(Opcodes.ILOAD), variable));
      if (operand.getSort() >= Type.ARRAY) {
        objects.add(variable);
      }
      variable += operand.getSize();
    }
    code.add(report(effect, call.owner, call.name, objects));
    code.add(loads);
    return code;
  }

  private static InsnList report(Effect effect, String owner, String name, List<Integer> objects) {
    InsnList code = new InsnList();
    code.add(new LdcInsnNode(effect.name()));
    code.add(new LdcInsnNode(owner.substring(owner.lastIndexOf('/') + 1) + "." + name));
    code.add(new LdcInsnNode(objects.size()));
    code.add(new TypeInsnNode(Opcodes.ANEWARRAY, OBJECT));
    for (int i = 0; i < objects.size(); i++) {
      code.add(new InsnNode(Opcodes.DUP));
      code.add(new LdcInsnNode(i));
      code.add(new VarInsnNode(Opcodes.ALOAD, objects.get(i)));
      code.add(new InsnNode(Opcodes.AASTORE));
    }
    code.add(
        new MethodInsnNode(
            Opcodes.INVOKESTATIC,
            Type.getInternalName(SharedState.class),
            "before",
            "(Ljava/lang/String;Ljava/lang/String;[Ljava/lang/Object;)V"));
    return code;
  }
}
