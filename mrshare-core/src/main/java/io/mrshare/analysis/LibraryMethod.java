package io.mrshare.analysis;

import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * What one method of the JDK or Hadoop does. The {@link MethodList} gives these constants in lower
 * case, and a changed argument as {@code arg0}, {@code arg1} and so on.
 *
 * @param changed the positions of the arguments that it may change, at once or later
 */
record LibraryMethod(Effect effect, Result result, Set<Integer> changed, Set<Mark> marks) {
  static final LibraryMethod UNLISTED =
      new LibraryMethod(Effect.UNKNOWN, Result.ANY, Set.of(), Set.of());

  /** What it does to its receiver. */
  enum Effect {
    READS,
    /** It changes the receiver, but not what that is a view of. */
    ADVANCES,
    /**
     * No allowed method can tell afterwards what the receiver was. Subclasses do not inherit it.
     */
    RESETS,
    /** The same if its argument is 0. */
    TRUNCATES,
    CHANGES,
    /** It may change the receiver and all arguments, and make the one a view of the others. */
    UNKNOWN,
    /** It shows what a reset leaves behind, or does what a helper cannot repeat. */
    REFUSED
  }

  /** What it returns, or as a constructor makes. */
  enum Result {
    /** An object that shares nothing with the operands but the objects that they hold. */
    COPY,
    /** Such a copy, or one of the objects that they hold. */
    ELEMENT,
    /** An object through which the operands may be read and changed, and not one that they hold. */
    VIEW,
    SELF,
    /** A view, an operand, or an object that one holds. */
    ANY
  }

  /** What else the analysis must know. */
  enum Mark {
    /** It gives the time, or a random number without a seed. */
    CHANCE,
    /** It reads the one setting that its first argument names. */
    SETTING,
    /** It may show bytes of an earlier value, beyond the receiver's length. */
    STALE,
    /** It makes a second object of its operand's class. */
    CLONES,
    /** It calls no method that a job's class could override. */
    LEAF,
    /** It writes a pair to the task's output. */
    OUTPUT
  }

  /** The effect comes first. Throws for a word that it does not know. */
  static LibraryMethod parse(List<String> words) {
    Result result = Result.ANY;
    Set<Integer> changed = new HashSet<>();
    Set<Mark> marks = EnumSet.noneOf(Mark.class);
    for (String word : words.subList(1, words.size())) {
      String constant = word.toUpperCase(Locale.ROOT);
      switch (word) {
        case "copy", "element", "view", "self" -> result = Result.valueOf(constant);
        default -> {
          if (word.startsWith("arg")) {
            changed.add(Integer.valueOf(word.substring("arg".length())));
          } else {
            marks.add(Mark.valueOf(constant));
          }
        }
      }
    }
    return new LibraryMethod(
        Effect.valueOf(words.get(0).toUpperCase(Locale.ROOT)),
        result,
        Set.copyOf(changed),
        Set.copyOf(marks));
  }

  boolean is(Mark mark) {
    return marks.contains(mark);
  }

  boolean resets() {
    return effect == Effect.RESETS || effect == Effect.TRUNCATES;
  }

  boolean isUnknown() {
    return effect == Effect.UNKNOWN || effect == Effect.REFUSED;
  }

  boolean changesArgument(int position) {
    return isUnknown() || changed.contains(position);
  }
}
