package io.mrshare.task.isolation;

import java.util.Set;
import java.util.regex.Pattern;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Decides whether two jobs could tell that they use the same copy of some classes. They cannot if
 * the static fields are constants, and no code asks for its loader or reaches what a JVM has only
 * once.
 */
final class Stateless {
  private static final String WRITABLE =
      "org/apache/hadoop/io/(Text|(V?Int|V?Long|Short|Byte|Float|Double|Boolean)Writable)";
  private static final Pattern WRITABLE_FIELD = Pattern.compile("L" + WRITABLE + ";");
  private static final Pattern IMMUTABLE_FIELD =
      Pattern.compile(
          "[ZBCSIJFD]|L(java/lang/String|java/util/regex/Pattern|java/nio/charset/Charset|org/slf4j/Logger|org/apache/commons/logging/Log|org/apache/log4j/Logger|org/apache/hadoop/io/NullWritable);");

  /** What gives the same constant whenever it is called. */
  private static final Pattern CONSTANT_CALL =
      Pattern.compile(
          WRITABLE
              + "\\.<init>|org/apache/hadoop/io/NullWritable\\.get|java/util/regex/Pattern\\.compile|java/nio/charset/Charset\\.forName"
              + "|org/(slf4j/LoggerFactory|apache/log4j/Logger)\\.getLogger|org/apache/commons/logging/LogFactory\\.getLog"
              + "|java/lang/Class\\.(desiredAssertionStatus|getName|getSimpleName)");

  private static final Pattern KNOWS_ITS_LOADER =
      Pattern.compile(
          "java/lang/Class\\.(forName|getClassLoader|getResource.*|getProtectionDomain|getPackage|getModule|get(Declared)?(Field|Method)s?)"
              + "|java/(lang/(reflect/(?!Array\\.|Constructor\\.)|invoke/|StackWalker|ClassValue)|util/(ServiceLoader|ResourceBundle)|io/ObjectInputStream).*");

  /** Through these a job's own code gets the objects that a mapper or reducer writes. */
  private static final Set<String> RECEIVERS =
      Set.of(
          "collect",
          "getPartition",
          "serialize",
          "generateActualKey",
          "generateActualValue",
          "generateFileNameForKeyValue");

  private boolean hasWritables;
  private boolean mayChangeWritten;

  /** {@code chained} mappers are handed each other's objects. */
  Stateless(boolean chained) {
    mayChangeWritten = chained;
  }

  /** False if this class alone rules sharing out. */
  boolean add(byte[] code) {
    ClassNode type = new ClassNode();
    try {
      ClassReader reader = new ClassReader(code);
      if (WatchedCalls.namesWatchedMethod(reader)) {
        return false;
      }
      reader.accept(type, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
    } catch (IllegalArgumentException | IndexOutOfBoundsException notAClass) {
      return false;
    }
    return type.fields.stream().allMatch(field -> isHarmless(type, field))
        && type.methods.stream().allMatch(method -> isHarmless(type, method));
  }

  /**
   * Of all that were added. The usual {@code static final IntWritable ONE} is only ever written
   * out.
   */
  boolean holds() {
    return !(hasWritables && mayChangeWritten);
  }

  private boolean isHarmless(ClassNode type, FieldNode field) {
    boolean isEnum = (type.access & Opcodes.ACC_ENUM) != 0;
    if ((field.access & Opcodes.ACC_STATIC) == 0 && !isEnum) {
      return true;
    }
    boolean writable =
        WRITABLE_FIELD.matcher(field.desc).matches() && (field.access & Opcodes.ACC_STATIC) != 0;
    hasWritables |= writable;
    // The compiler's own arrays, of an enum's values or for a switch, are never handed out.
    boolean compilers =
        (field.access & Opcodes.ACC_ENUM) != 0
            || ((field.access & Opcodes.ACC_SYNTHETIC) != 0
                && field.name.matches("\\$(VALUES|SwitchMap\\$.*)"));
    return (field.access & Opcodes.ACC_FINAL) != 0
        && (writable || compilers || IMMUTABLE_FIELD.matcher(field.desc).matches());
  }

  private boolean isHarmless(ClassNode type, MethodNode method) {
    int lockedClass = Opcodes.ACC_STATIC | Opcodes.ACC_SYNCHRONIZED;
    if ((method.access & Opcodes.ACC_NATIVE) != 0 || (method.access & lockedClass) == lockedClass) {
      return false;
    }
    mayChangeWritten |=
        RECEIVERS.contains(method.name)
            || (method.name.equals("write") && Type.getArgumentTypes(method.desc).length == 2);
    // An enum's constructor runs as its class is initialized.
    boolean initializer =
        method.name.equals("<clinit>")
            || (method.name.equals("<init>") && (type.access & Opcodes.ACC_ENUM) != 0);
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction instanceof MethodInsnNode call) {
        String name = call.owner + "." + call.name;
        if (KNOWS_ITS_LOADER.matcher(name).matches()
            || (initializer && !CONSTANT_CALL.matcher(name).matches() && !isOfEnum(type, call))) {
          return false;
        }
      } else if (instruction instanceof FieldInsnNode field
          && field.getOpcode() == Opcodes.GETSTATIC
          && WRITABLE_FIELD.matcher(field.desc).matches()
          && !isWrittenOut(field)) {
        return false;
      } else if (instruction.getOpcode() == Opcodes.MONITORENTER
          || (initializer && instruction instanceof InvokeDynamicInsnNode)) {
        return false;
      }
    }
    return true;
  }

  private static boolean isOfEnum(ClassNode type, MethodInsnNode call) {
    return (type.access & Opcodes.ACC_ENUM) != 0
        ? call.owner.equals("java/lang/Enum")
            || (call.owner.equals(type.name) && call.name.matches("<init>|\\$values"))
        : (type.access & Opcodes.ACC_SYNTHETIC) != 0 && call.name.matches("values|ordinal");
  }

  private static boolean isWrittenOut(FieldInsnNode constant) {
    return constant.getNext() instanceof MethodInsnNode call
        && call.owner.startsWith("org/apache/hadoop/mapred")
        && call.name.matches("write|collect")
        && call.desc.equals("(Ljava/lang/Object;Ljava/lang/Object;)V");
  }
}
