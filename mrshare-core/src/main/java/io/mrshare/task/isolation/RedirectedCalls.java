package io.mrshare.task.isolation;

import io.mrshare.protocol.group.Overrides;
import io.mrshare.task.scan.SharedBlocks;
import java.io.File;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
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
 * Changes the calls in a member's classes that must reach something other than the JVM's: its
 * {@link OwnVariables}, its {@link OwnFiles}, and the {@link SharedBlocks} of Avro files.
 */
final class RedirectedCalls {
  private static final String AVRO_BLOCK = "org.apache.avro.file.DataFileStream$DataBlock";
  private static final Type FILE = Type.getType(File.class);
  private static final Type PATH = Type.getType(Path.class);
  private static final Type HADOOP_PATH = Type.getType(org.apache.hadoop.fs.Path.class);

  /** {@link OwnVariables} has methods of the same names. */
  private static final Pattern OF_VARIABLES =
      Pattern.compile("java/lang/(System\\.getenv|ProcessBuilder\\.(environment|start))");

  /** These hand the JVM's environment to other processes, or to native code. */
  private static final Pattern PAST_VARIABLES =
      Pattern.compile(
          "java/lang/(Runtime\\.(exec|load)|System\\.load|ProcessBuilder\\.startPipeline)|org/apache/hadoop/util/Shell.*\\.(exec\\w*|run)");

  /** The methods of a file or a path that look at the disk, or make a name that others will. */
  private static final Pattern LOOKS_AT_RECEIVER =
      Pattern.compile(
          "java/io/File\\.(exists|is(File|Directory)|length|can\\w+|lastModified|list\\w*|toUR[IL]|get(Absolute|Canonical)\\w+|setExecutable)"
              + "|java/nio/file/Path\\.to(RealPath|AbsolutePath|Uri)");

  private static final Pattern OPENS_NAME =
      Pattern.compile(
          "java/(io/(FileInputStream|FileReader|RandomAccessFile)|util/(zip/Zip|jar/Jar)File)\\.<init>");
  private static final Pattern SHARED_OWNER =
      Pattern.compile("(javax?|org/apache/hadoop)/.*(?<!/File|/Path)");

  private RedirectedCalls() {}

  static byte[] instrument(String name, byte[] code, Overrides own) {
    if (own.links().isEmpty() && !own.hasVariables() && !name.equals(AVRO_BLOCK)) {
      return code;
    }
    ClassNode type = new ClassNode();
    try {
      new ClassReader(code).accept(type, 0);
    } catch (IllegalArgumentException | IndexOutOfBoundsException notAClass) {
      // The JVM words the error.
      return code;
    }
    for (MethodNode method : type.methods) {
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        if (instruction instanceof MethodInsnNode call) {
          redirect(method, call, own);
        } else if (instruction instanceof InvokeDynamicInsnNode lambda) {
          for (Object argument : lambda.bsmArgs) {
            if (argument instanceof Handle target && wouldMiss(target, own)) {
              method.instructions.insertBefore(
                  lambda, refusal(target.getOwner() + "." + target.getName()));
            }
          }
        }
      }
    }
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    type.accept(writer);
    return writer.toByteArray();
  }

  private static void redirect(MethodNode method, MethodInsnNode call, Overrides own) {
    String called = call.owner + "." + call.name;
    if (called.equals("org/apache/avro/file/Codec.decompress")
        && call.desc.equals("(Ljava/nio/ByteBuffer;)Ljava/nio/ByteBuffer;")) {
      method.instructions.set(
          call,
          callOf(
              SharedBlocks.class, "decompressAvro", call.desc.replace("(", "(Ljava/lang/Object;")));
    } else if (own.hasVariables() && OF_VARIABLES.matcher(called).matches()) {
      method.instructions.set(
          call,
          callOf(
              OwnVariables.class,
              call.name,
              call.getOpcode() == Opcodes.INVOKESTATIC
                  ? call.desc
                  : call.desc.replace("(", "(L" + call.owner + ";")));
    } else if (own.hasVariables() && PAST_VARIABLES.matcher(called).matches()) {
      method.instructions.insertBefore(call, refusal(called));
    } else if (!own.links().isEmpty() && SHARED_OWNER.matcher(call.owner).matches()) {
      method.instructions.insertBefore(call, redirectOperands(call, method.maxLocals));
    } else if (!own.links().isEmpty()
        && LOOKS_AT_RECEIVER.matcher(called).matches()
        && call.getOpcode() != Opcodes.INVOKESPECIAL) {
      method.instructions.insertBefore(call, redirectOperands(call, method.maxLocals));
    }
  }

  /** A method reference cannot be changed. One that opens a file is left to {@link CacheLinks}. */
  private static boolean wouldMiss(Handle target, Overrides own) {
    String called = target.getOwner() + "." + target.getName();
    return (own.hasVariables()
            && (OF_VARIABLES.matcher(called).matches() || PAST_VARIABLES.matcher(called).matches()))
        || (!own.links().isEmpty()
            && called.matches(
                "java/(io/File\\.(isFile|length)|nio/file/Files\\.(isRegularFile|size))"));
  }

  /**
   * The operands are moved to spare local variables, and those that name files come back
   * redirected.
   */
  private static InsnList redirectOperands(MethodInsnNode call, int firstSpare) {
    List<Type> operands = WatchedCalls.operandsOf(call);
    InsnList code = new InsnList();
    int[] variables = new int[operands.size() + 1];
    variables[0] = firstSpare;
    int fs = -1;
    for (int i = 0; i < operands.size(); i++) {
      code.insert(new VarInsnNode(operands.get(i).getOpcode(Opcodes.ISTORE), variables[i]));
      variables[i + 1] = variables[i] + operands.get(i).getSize();
      fs = fs < 0 && operands.get(i).getClassName().endsWith("FileSystem") ? i : fs;
    }
    boolean changed = false;
    for (int i = 0; i < operands.size(); i++) {
      Type operand = operands.get(i);
      code.add(new VarInsnNode(operand.getOpcode(Opcodes.ILOAD), variables[i]));
      if (List.of(FILE, PATH, HADOOP_PATH).contains(operand)
          || (i == 0
              && operand.equals(Type.getType(String.class))
              && OPENS_NAME.matcher(call.owner + "." + call.name).matches())) {
        changed = true;
        code.add(
            fs < 0
                ? new InsnNode(Opcodes.ACONST_NULL)
                : new VarInsnNode(Opcodes.ALOAD, variables[fs]));
        code.add(
            callOf(
                OwnFiles.class,
                "redirect",
                "(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;"));
        code.add(new TypeInsnNode(Opcodes.CHECKCAST, operand.getInternalName()));
      }
    }
    return changed ? code : new InsnList();
  }

  private static InsnList refusal(String called) {
    InsnList code = new InsnList();
    code.add(new LdcInsnNode(called.substring(called.lastIndexOf('/') + 1)));
    code.add(callOf(OwnVariables.class, "refuse", "(Ljava/lang/String;)V"));
    return code;
  }

  private static MethodInsnNode callOf(Class<?> owner, String name, String descriptor) {
    return new MethodInsnNode(Opcodes.INVOKESTATIC, Type.getInternalName(owner), name, descriptor);
  }
}
