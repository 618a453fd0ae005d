package io.mrshare.safety;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.Frame;
import org.objectweb.asm.tree.analysis.SourceInterpreter;
import org.objectweb.asm.tree.analysis.SourceValue;

/** One method, with the instructions that can have made each operand, and its flow of control. */
final class Code {
  /** Stands for whatever a handler catches. */
  final AbstractInsnNode caught = new InsnNode(Opcodes.NOP);

  /** Stand for the arguments, the receiver first. */
  final List<AbstractInsnNode> parameters = new ArrayList<>();

  final MethodNode method;
  final List<Set<Integer>> successors;
  final List<Set<Integer>> handlers;
  private final BitSet inLoop = new BitSet();
  private final List<@Nullable Frame<SourceValue>> frames;

  Code(String owner, MethodNode method) {
    this.method = method;
    String name = Library.simpleName(owner) + "." + method.name;
    if (method.instructions.size() == 0) {
      throw new Undecided("calls the native method " + name);
    }
    successors = emptySets(method.instructions.size());
    handlers = emptySets(method.instructions.size());
    try {
      frames = Arrays.asList(new Flow().analyze(owner, method));
    } catch (AnalyzerException e) {
      throw new Undecided("has bytecode in " + name + " that cannot be followed");
    }
  }

  boolean isReachable(int index) {
    return frames.get(index) != null;
  }

  boolean isInLoop(int index) {
    return inLoop.get(index);
  }

  /** The makers of an instruction's operand, counted from the top of the stack. */
  Set<AbstractInsnNode> sources(int index, int depth) {
    Frame<SourceValue> frame = requireNonNull(frames.get(index));
    return frame.getStack(frame.getStackSize() - 1 - depth).insns;
  }

  boolean calls(String name) {
    return Arrays.stream(method.instructions.toArray())
        .anyMatch(
            instruction -> instruction instanceof MethodInsnNode call && call.name.equals(name));
  }

  private static List<Set<Integer>> emptySets(int count) {
    return Stream.<Set<Integer>>generate(HashSet::new).limit(count).toList();
  }

  private final class Flow extends Analyzer<SourceValue> {
    Flow() {
      super(new Origins());
    }

    @Override
    protected void newControlFlowEdge(int index, int successor) {
      edge(successors, index, successor);
    }

    @Override
    protected boolean newControlFlowExceptionEdge(int index, int handler) {
      edge(handlers, index, handler);
      return true;
    }

    private void edge(List<Set<Integer>> edges, int from, int to) {
      edges.get(from).add(to);
      if (to <= from) {
        inLoop.set(to, from + 1);
      }
    }
  }

  /** Looks through loads, stores and copies. */
  private final class Origins extends SourceInterpreter {
    Origins() {
      super(Opcodes.ASM9);
    }

    @Override
    public SourceValue newParameterValue(boolean isInstanceMethod, int local, Type type) {
      AbstractInsnNode marker = new InsnNode(Opcodes.NOP);
      parameters.add(marker);
      return new SourceValue(type.getSize(), marker);
    }

    @Override
    public SourceValue newExceptionValue(
        TryCatchBlockNode block, Frame<SourceValue> frame, Type type) {
      return new SourceValue(1, caught);
    }

    @Override
    public SourceValue copyOperation(AbstractInsnNode instruction, SourceValue value) {
      return value;
    }
  }
}
