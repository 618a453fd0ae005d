package io.mrshare.analysis;

import io.mrshare.analysis.LibraryMethod.Effect;
import io.mrshare.analysis.LibraryMethod.Mark;
import io.mrshare.analysis.LibraryMethod.Result;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.objectweb.asm.Type;

/** Holds what an entry of the list says against what the real method does. */
final class EntryCheck {
  private static final int CALLS = 4;
  private static final int MAX_TRIES = 3000;
  private static final int MORE_TRIES = 12;
  private static final int HISTORIES = 80;

  private final Samples samples;
  private final Class<?> owner;
  private final Executable method;
  private final LibraryMethod entry;
  private final Set<String> faults = new TreeSet<>();

  private EntryCheck(Samples samples, Class<?> owner, Executable method, LibraryMethod entry) {
    this.samples = samples;
    this.owner = owner;
    this.method = method;
    this.entry = entry;
  }

  /** {@code key} is a name and a descriptor. */
  static Set<String> faults(Samples samples, String className, String key, LibraryMethod entry)
      throws Exception {
    Class<?> owner = Trial.load(className);
    Optional<Executable> method =
        Stream.<Executable[]>of(
                owner.getMethods(), owner.getDeclaredMethods(), owner.getDeclaredConstructors())
            .flatMap(Stream::of)
            .filter(candidate -> keyOf(candidate).equals(key))
            .findFirst();
    if (method.isEmpty()) {
      return Set.of("does not exist");
    }
    // Only a task has a context, and only a subclass can call the others.
    boolean callable =
        !Library.isContext(className)
            && Modifier.isPublic(method.get().getModifiers())
            && !(key.startsWith("<") && Modifier.isAbstract(owner.getModifiers()));
    EntryCheck check = new EntryCheck(samples, owner, method.get(), entry);
    if (callable && entry.effect() != Effect.REFUSED) {
      check.run();
    }
    return check.faults;
  }

  private static String keyOf(Executable method) {
    return method instanceof Method named
        ? named.getName() + Type.getMethodDescriptor(named)
        : "<init>" + Type.getConstructorDescriptor((Constructor<?>) method);
  }

  /** On every sample of the class and its subclasses, since a call may reach any override. */
  private void run() throws Exception {
    boolean hasReceiver = method instanceof Method && !Modifier.isStatic(method.getModifiers());
    List<Callable<Object>> receivers = hasReceiver ? samples.of(owner) : List.of(() -> null);
    int tries = method.getParameterCount() == 0 ? 1 : MAX_TRIES / Math.max(1, receivers.size());
    int wanted = method.getParameterCount() == 0 ? 1 : CALLS;
    boolean returned = false;
    Throwable thrown = null;
    for (Callable<Object> receiver : receivers) {
      Random seeds = new Random(1);
      for (int i = 0, calls = 0;
          i < (returned ? Math.min(tries, MORE_TRIES) : tries) && calls < wanted;
          i++) {
        long seed = seeds.nextLong();
        Trial trial = new Trial(method, receiver.call(), samples, new Random(seed));
        if (!trial.run()) {
          thrown = trial.cause();
        } else {
          observe(new Trial(method, receiver.call(), samples, new Random(seed)));
          calls++;
          returned = true;
          if (entry.resets()) {
            checkReset(receiver, seed);
          } else if (!hasReceiver && !entry.is(Mark.CHANCE)) {
            checkRepeatable(seed);
          }
        }
      }
    }
    if (!returned) {
      faults.add("returns for none of the samples: " + thrown);
    }
  }

  private void observe(Trial trial) throws Exception {
    Object source = samples.sourceOf(trial.receiver);
    Map<String, Object> kept = new TreeMap<>();
    if (entry.effect() == Effect.READS && trial.receiver != null) {
      kept.put("its receiver " + trial.receiver.getClass().getName(), trial.receiver);
    } else if (entry.effect() == Effect.ADVANCES) {
      kept.put("the source of its receiver", source);
    }
    for (int i = 0; i < trial.arguments.length; i++) {
      if (!entry.changesArgument(i) && trial.arguments[i] != null) {
        kept.put(
            "argument " + i + " " + trial.arguments[i].getClass().getName(), trial.arguments[i]);
      }
    }
    Map<String, Snapshot> before = new TreeMap<>();
    kept.forEach((name, object) -> before.put(name, new Snapshot(object)));
    Snapshot operands = new Snapshot(new Object[] {trial.receiver, trial.arguments.clone()});
    boolean returned = trial.run();
    compare(kept, before, "changes ");
    if (returned && faults.isEmpty() && isIndependent(trial, operands)) {
      Trial.use(trial.result(), samples, 1);
      compare(kept, before, "has a result that changes ");
    }
  }

  private void compare(Map<String, Object> kept, Map<String, Snapshot> before, String fault) {
    kept.forEach(
        (name, object) -> {
          if (!new Snapshot(object).values().equals(before.get(name).values())) {
            faults.add(fault + name);
          }
        });
  }

  /**
   * Checks which object the result is, and returns whether it is said to be a new, separate one.
   */
  private boolean isIndependent(Trial trial, Snapshot operands) {
    Object result = trial.result();
    Object value = method instanceof Constructor<?> ? result : trial.receiver;
    if (Library.isValue(Type.getInternalName(owner))
        && entry.result() != Result.VIEW
        && new Snapshot(value).sharesWith(new Snapshot(trial.arguments))) {
      faults.add("keeps an argument in a value");
    }
    boolean isOperand =
        (result == trial.receiver && entry.effect() == Effect.READS)
            || Stream.of(trial.arguments).anyMatch(argument -> argument == result);
    if (result == null) {
      return false;
    } else if (entry.result() == Result.SELF && result != trial.receiver) {
      faults.add("does not return its receiver");
    } else if (entry.result() == Result.VIEW && isOperand) {
      faults.add("returns an operand");
    } else if (entry.result() == Result.COPY && operands.reaches(result)) {
      faults.add("returns no copy");
    }
    return (entry.result() == Result.COPY || entry.result() == Result.ELEMENT)
        && !operands.reaches(result);
  }

  private void checkReset(Callable<Object> receiver, long seed) throws Exception {
    for (int history = 0; history < HISTORIES; history++) {
      List<List<String>> seen = new ArrayList<>();
      for (int side = 0; side < 2; side++) {
        Object object = receiver.call();
        Trial.use(object, samples, seed + 2L * history + side);
        Trial reset = new Trial(method, object, samples, new Random(seed));
        if (entry.effect() == Effect.TRUNCATES) {
          reset.arguments[0] = 0;
        }
        reset.run();
        seen.add(Trial.use(object, samples, seed - history));
      }
      if (!seen.get(0).equals(seen.get(1))) {
        seen.get(0).removeAll(seen.get(1));
        faults.add("does not reset: " + seen.get(0));
        return;
      }
    }
  }

  /** A mutable argument may show its address, so calls with one are left out. */
  private void checkRepeatable(long seed) throws Exception {
    if (Stream.of(method.getParameterTypes()).map(Type::getType).noneMatch(Heap::canHoldState)) {
      Set<String> results = new HashSet<>();
      for (int i = 0; i < 2; i++) {
        Trial trial = new Trial(method, null, samples, new Random(seed));
        trial.run();
        results.add(Trial.show(trial.result()));
      }
      if (results.size() > 1) {
        faults.add("gives another result each time");
      }
    }
  }
}
