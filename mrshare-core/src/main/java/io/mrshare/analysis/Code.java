package io.mrshare.analysis;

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
  /** About what an instruction's edges and frame take, without the frame's slots. */
  private static final int INSTRUCTION_BYTES = 300;

  /** Stands for whatever a handler catches. */
  final AbstractInsnNode caught = new InsnNode(Opcodes.NOP);

  /** Stand for the arguments, the receiver first. */
  final List<AbstractInsnNode> parameters = new ArrayList<>();

  final MethodNode method;
  final Budget budget;
  final List<Set<Integer>> successors;
  final List<Set<Integer>> handlers;
  private final BitSet inLoop = new BitSet();
  private final List<@Nullable Frame<SourceValue>> frames;

  Code(String owner, MethodNode method, Budget budget) {
    this.method = method;
    this.budget = budget;
    budget.keep(
        method.instructions.size()
            * (INSTRUCTION_BYTES + (long) Integer.BYTES * (method.maxLocals + method.maxStack)));
    String name = Library.simpleName(owner) + "." + method.name;
    if (method.instructions.size() == 0) {
      throw new UndecidedException("calls the native method " + name);
    }
    successors = emptySets(method.instructions.size());
    handlers = emptySets(method.instructions.size());
    try {
      frames = Arrays.asList(new Flow().analyze(owner, method));
    } catch (AnalyzerException e) {
      if (e.getCause() instanceof Budget.Exceeded exceeded) {
        throw exceeded;
      }
      throw new UndecidedException("has bytecode in " + name + " that cannot be followed");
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

  /**
   * Whether the method seems to keep within the length of the buffer that this instruction gets: it
   * asks for a length, and neither measures the array nor hands it to a library without a number.
   */
  boolean heedsLength(int index) {
    AbstractInsnNode buffer = method.instructions.get(index);
    boolean asks = false;
    for (int i = 0; i < method.instructions.size(); i++) {
      budget.step();
      AbstractInsnNode instruction = method.instructions.get(i);
      int whole = instruction.getOpcode() == Opcodes.ARRAYLENGTH ? 1 : 0;
      if (instruction instanceof MethodInsnNode call) {
        asks |= call.name.equals("getLength");
        List<Type> types = List.of(Type.getArgumentTypes(call.desc));
        whole = Library.has(call.owner) && !types.contains(Type.INT_TYPE) ? types.size() : 0;
        whole = types.contains(Type.getType(byte[].class)) ? whole : 0;
      }
      for (int depth = 0; depth < whole && isReachable(i); depth++) {
        if (sources(i, depth).contains(buffer)) {
          return false;
        }
      }
    }
    return asks;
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
      budget.step();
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
