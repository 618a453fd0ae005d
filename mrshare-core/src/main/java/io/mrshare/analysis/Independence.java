package io.mrshare.analysis;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.objectweb.asm.Type;

/**
 * Whether each call of one class's function is independent of the others. It is, unless a call or
 * the cleanup may read something that an earlier call has written, or calls what the {@link
 * MethodList} does not allow. A split task sets its function up again, so static state is held to
 * the same rule from one set-up to the next.
 */
public final class Independence {
  private final ClassFiles classes;
  private final String type;
  private final Tracer tracer;
  private final AbstractObject self;
  private final Map<Activation, List<Set<AbstractObject>>> entries = new LinkedHashMap<>();

  /** How the analysis ended. Unless it has finished, the function may use any static field. */
  public enum Outcome {
    FINISHED,
    /** At the first obstacle, as it was asked to. */
    STOPPED,
    OVER_BUDGET
  }

  /**
   * What the analysis has found out about one function.
   *
   * @param objection goes on from "its mapper", or is empty
   * @param mayOutliveTask whether a task may see what an earlier one in its JVM has left
   * @param staticsRead like {@code staticsWritten}, fields with their classes, as far as the code
   *     could be followed
   */
  public record Finding(
      Outcome outcome,
      String objection,
      boolean mayOutliveTask,
      Set<String> staticsRead,
      Set<String> staticsWritten,
      ExternalInputs externalInputs) {}

  private Independence(ClassFiles classes, String type, Tracer.Extent extent) {
    this.classes = classes;
    this.type = type;
    tracer = new Tracer(classes, extent);
    self = AbstractObject.one(type, Phase.SET_UP);
  }

  public static Finding of(ClassFiles classes, String className, Role role, Tracer.Extent extent) {
    Independence analysis = new Independence(classes, className.replace('.', '/'), extent);
    try {
      return analysis.judge(role);
    } catch (UndecidedException e) {
      return analysis.cutShort(
          extent == Tracer.Extent.WHOLE ? Outcome.FINISHED : Outcome.STOPPED, e);
    } catch (Budget.Exceeded e) {
      return analysis.cutShort(Outcome.OVER_BUDGET, e);
    }
  }

  /** Such as "Words.total". */
  public static String shortName(String field) {
    return Library.simpleName(field).replaceFirst(".*\\.(?=[^.]+\\.)", "");
  }

  private Finding cutShort(Outcome outcome, RuntimeException cause) {
    String objection = requireNonNull(cause.getMessage());
    tracer.externalInputs.doubt(objection);
    return new Finding(outcome, objection, false, Set.of(), Set.of(), tracer.externalInputs);
  }

  private Finding judge(Role role) {
    if (Library.has(type)) {
      throw new UndecidedException("is " + Library.simpleName(type) + ", which cannot be analysed");
    }
    Set<String> supertypes = classes.supertypes(type);
    List<String> objections = new ArrayList<>();
    boolean runsItself =
        !role.run.isEmpty()
            && !resolve(role.run).owner().matches("org/apache/hadoop/mapreduce/(Mapper|Reducer)");
    if (runsItself) {
      tracer.object("overrides run");
      objections.add("overrides run");
    }
    enter(Phase.SET_UP, "<init>()V");
    if (supertypes.contains("org/apache/hadoop/conf/Configurable")) {
      enter(Phase.SET_UP, "setConf(Lorg/apache/hadoop/conf/Configuration;)V");
    }
    if (supertypes.contains("org/apache/hadoop/mapred/JobConfigurable")) {
      enter(Phase.SET_UP, "configure(Lorg/apache/hadoop/mapred/JobConf;)V");
    }
    enter(Phase.SET_UP, role.setUp);
    enter(Phase.RECORD, role.each);
    enter(Phase.RECORD, runsItself ? role.run : "");
    enter(Phase.CLEAN_UP, role.cleanUp);
    objections.addAll(tracer.trace(type, entries));
    objections.forEach(tracer.externalInputs::doubt);
    objections.add(tracer.misplacedOutput());
    Map<AbstractObject, String> roots = roots();
    Optional<AbstractObject.Place> carried = carried();
    Set<String> written = statics(Exposure.all(entries.keySet(), site -> site.writes), roots);
    return new Finding(
        Outcome.FINISHED,
        carried.map(place -> "keeps state in " + describe(place, roots)).orElse(objections.get(0)),
        carried.isPresent() && !written.isEmpty(),
        statics(Exposure.all(entries.keySet(), site -> site.reads), roots),
        written,
        tracer.externalInputs);
  }

  private void enter(Phase phase, String method) {
    if (!method.isEmpty()) {
      ClassFiles.Target target = resolve(method);
      List<Set<AbstractObject>> operands = new ArrayList<>(List.of(Set.of(self)));
      for (Type parameter : Type.getArgumentTypes(target.method().desc)) {
        operands.add(
            !Heap.canHoldState(parameter)
                ? Set.of()
                : Set.of(phase == Phase.RECORD ? tracer.heap.input : tracer.heap.configuration));
      }
      entries.put(new Activation(classes.code(target), phase, null), operands);
    }
  }

  private ClassFiles.Target resolve(String method) {
    return classes.resolve(
        type, method.substring(0, method.indexOf('(')), method.substring(method.indexOf('(')));
  }

  private Optional<AbstractObject.Place> carried() {
    Exposure exposure = new Exposure(entries.keySet());
    Set<AbstractObject.Place> byRecords =
        Exposure.all(
            entries.keySet().stream().filter(entry -> entry.phase == Phase.RECORD).toList(),
            site -> site.writes);
    Set<AbstractObject.Place> byAny = Exposure.all(entries.keySet(), site -> site.writes);
    Set<AbstractObject.Place> setUp = new HashSet<>();
    for (Activation entry : entries.keySet()) {
      for (AbstractObject.Place place : exposure.exposed(entry)) {
        if ((entry.phase != Phase.SET_UP && byRecords.contains(place))
            || (place.object().made == Phase.LOADING
                && byAny.contains(place)
                && !setUp.contains(place))) {
          return Optional.of(place);
        }
      }
      if (entry.phase == Phase.SET_UP) {
        setUp.addAll(exposure.replaced(entry));
      }
    }
    return Optional.empty();
  }

  /**
   * For each object, a field of the function or a static one that leads to it: the nearest, if one
   * holds it itself.
   */
  private Map<AbstractObject, String> roots() {
    Map<AbstractObject, String> roots = new HashMap<>();
    for (boolean deep : List.of(false, true)) {
      for (AbstractObject holder : List.of(tracer.heap.statics, self)) {
        holder.fields.forEach(
            (name, objects) -> {
              classes.budget.step();
              AbstractObject.reach(objects, field -> deep)
                  .forEach(object -> roots.putIfAbsent(object, name));
            });
      }
    }
    return roots;
  }

  private Optional<String> rootOf(AbstractObject.Place place, Map<AbstractObject, String> roots) {
    return place.object().equals(self) || place.object().equals(tracer.heap.statics)
        ? Optional.of(place.field())
        : Optional.ofNullable(roots.get(place.object()));
  }

  private String describe(AbstractObject.Place place, Map<AbstractObject, String> roots) {
    return place.object().equals(tracer.heap.configuration)
        ? "its configuration"
        : rootOf(place, roots)
            .map(
                field ->
                    isStatic(field)
                        ? "static field " + shortName(field)
                        : "field " + field.substring(field.lastIndexOf('.') + 1))
            .orElse("an object from its set-up");
  }

  private Set<String> statics(Set<AbstractObject.Place> places, Map<AbstractObject, String> roots) {
    return places.stream()
        .flatMap(place -> rootOf(place, roots).stream())
        .filter(this::isStatic)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  private boolean isStatic(String field) {
    return tracer.heap.statics.fields.containsKey(field);
  }
}
