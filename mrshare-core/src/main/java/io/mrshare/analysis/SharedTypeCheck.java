package io.mrshare.analysis;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Whether the objects of a key, value or comparator class behave the same in every job that has the
 * class.
 */
public final class SharedTypeCheck {
  private static final Pattern SETTINGS =
      Pattern.compile(".*org/apache/hadoop/(conf/Configuration|mapred/JobConf)\\b.*");

  private SharedTypeCheck() {}

  /**
   * They do if neither it nor any class of the job's that it uses has a way to a configuration, or
   * a static field that can change.
   */
  public static boolean holds(ClassFiles classes, String className) {
    try {
      return search(classes, className);
    } catch (UndecidedException | Budget.Exceeded unknown) {
      return false;
    }
  }

  private static boolean search(ClassFiles classes, String className) {
    Set<String> seen = new HashSet<>(Set.of(className.replace('.', '/')));
    for (Deque<String> open = new ArrayDeque<>(seen); !open.isEmpty(); ) {
      String type = open.remove();
      if (Library.has(type)) {
        if (seen.size() == 1
            || SETTINGS.matcher(type).matches()
            || type.matches(
                "org/apache/hadoop/io/(Object|Generic|(Sorted|Abstract)?Map|EnumSet)Writable")) {
          return false;
        }
        continue;
      }
      ClassNode node = classes.get(type);
      List<String> used = new ArrayList<>(classes.supertypes(type));
      for (MethodNode method : node.methods) {
        if (SETTINGS.matcher(method.desc).matches()) {
          return false;
        }
        for (AbstractInsnNode instruction : method.instructions) {
          classes.budget.step();
          if (instruction instanceof InvokeDynamicInsnNode dynamic) {
            for (Object argument : dynamic.bsmArgs) {
              if (argument instanceof Handle target) {
                used.add(target.getOwner());
              }
            }
          } else if (instruction instanceof MethodInsnNode call) {
            if (SETTINGS.matcher(call.desc).matches()) {
              return false;
            }
            used.add(call.owner);
          } else if (instruction instanceof FieldInsnNode field) {
            if (field.getOpcode() == Opcodes.GETSTATIC && !isConstant(classes, field)) {
              return false;
            }
            used.add(field.owner);
          }
        }
      }
      used.stream().filter(seen::add).forEach(open::add);
    }
    return true;
  }

  /** A final field is not enough: the job's mapper could change the object in it. */
  private static boolean isConstant(ClassFiles classes, FieldInsnNode field) {
    if (Library.has(field.owner)) {
      return true;
    }
    int access =
        classes.get(classes.declarerOfField(field.owner, field.name)).fields.stream()
            .filter(declared -> declared.name.equals(field.name))
            .mapToInt(declared -> declared.access)
            .findFirst()
            .orElse(0);
    Type type = Type.getType(field.desc);
    return (access & Opcodes.ACC_FINAL) != 0
        && ((access & (Opcodes.ACC_SYNTHETIC | Opcodes.ACC_ENUM)) != 0
            || !Heap.canHoldState(type)
            || (type.getSort() == Type.OBJECT
                && classes.supertypes(type.getInternalName()).contains("java/util/Comparator")));
  }
}
