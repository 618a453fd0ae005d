package io.mrshare.client.host;

import io.mrshare.process.ClassFile;
import io.mrshare.process.Effect;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** What one class of a driver's jar does that matters to others in its JVM. */
final class ClassHabits {
  /** Beside the calls that {@link Effect} lists. */
  private static final Pattern OWN_JVM =
      Pattern.compile(
          "java/lang/(System\\.(getProperties|console|inheritedChannel)|Runtime\\.(exec|addShutdownHook)|Process(Builder|Handle)\\..*"
              + "|Thread\\.(setContextClassLoader|setDefaultUncaughtExceptionHandler|getAllStackTraces)|ClassLoader\\.(<init>|getSystem.*|defineClass)"
              + "|reflect/(Field\\.set.*|AccessibleObject\\..*)|invoke/MethodHandles.*|management/.*)"
              + "|java/(net/URLClassLoader\\..*|io/File\\.deleteOnExit|util/(logging/.*|concurrent/(ForkJoin|CompletableFuture).*))|.*\\.parallel(Stream)?"
              + "|(javax/script|sun/misc)/.*|org/apache/log4j/(\\w*Configurator|LogManager|xml/).*"
              + "|org/apache/hadoop/(util/(ExitUtil|ShutdownHookManager|RunJar)\\..*|security/UserGroupInformation\\.getLoginUser|fs/FileContext\\.deleteOnExit)");

  /** The calls that {@link DriverLoader} replaces, each with its descriptor. */
  static final Pattern EXIT =
      Pattern.compile(
          "(java/lang/(System|Runtime)\\.(exit|halt)|org/apache/hadoop/util/ExitUtil\\.terminate)\\(I\\)V");

  private static final Pattern LOADS_BY_NAME =
      Pattern.compile(
          "java/lang/Class\\.forName|.*\\.(loadClass|getClassByName.*|getClasses|getInstances)|org/apache/hadoop/.*Conf.*\\.getClass");

  final String name;

  /** The classes that it uses, and those of its texts that could name one. */
  final Set<String> references;

  final Set<String> texts = new HashSet<>();

  Optional<String> obstacle = Optional.empty();
  boolean loadsByName;
  boolean callsByName;

  ClassHabits(byte[] code) {
    ClassReader reader = new ClassReader(code);
    name = reader.getClassName().replace('/', '.');
    references = ClassFile.referencesOf(reader);
    reader.accept(
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public MethodVisitor visitMethod(
              int access, String method, String descriptor, String signature, String[] exceptions) {
            return new Calls();
          }
        },
        ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
  }

  /** Whether a method of this name may be one that a driver must have its JVM for. */
  static boolean isRisky(String method) {
    return List.of("exit", "halt", "terminate", "addShutdownHook").contains(method)
        || Effect.named(method).anyMatch(Effect::changesState);
  }

  static boolean isOnSite(String type) {
    return ClassLoader.getSystemResource(ClassFile.pathOf(type)) != null;
  }

  private void refuse(String verb, String member) {
    obstacle = obstacle.or(() -> Optional.of(name + " " + verb + " " + member.replace('/', '.')));
  }

  private final class Calls extends MethodVisitor {
    /** The last class that the method has named, which for a registration is its first argument. */
    private String named = "";

    Calls() {
      super(Opcodes.ASM9);
    }

    @Override
    public void visitLdcInsn(Object value) {
      if (value instanceof Type type) {
        named = type.getClassName();
      } else if (value instanceof String text && text.indexOf(' ') < 0) {
        texts.add(text);
      }
    }

    @Override
    public void visitFieldInsn(int opcode, String owner, String field, String descriptor) {
      if (owner.equals("java/io/FileDescriptor")) {
        refuse("uses", owner + "." + field);
      }
    }

    @Override
    public void visitMethodInsn(
        int opcode, String owner, String method, String descriptor, boolean isInterface) {
      String call = owner + "." + method;
      callsByName |= call.equals("java/lang/reflect/Method.invoke");
      loadsByName |= !descriptor.startsWith("()") && LOADS_BY_NAME.matcher(call).matches();
      boolean changes =
          Effect.of(owner, method, descriptor)
              .filter(
                  found ->
                      found == Effect.REGISTRATION
                          ? named.isEmpty() || isOnSite(named)
                          : found.changesState() || found == Effect.LASTING)
              .isPresent();
      // The site's classes would end the whole JVM.
      if (changes
          || (OWN_JVM.matcher(call).matches() && !EXIT.matcher(call + descriptor).matches())
          || (method.equals("main") && isOnSite(owner))) {
        refuse("calls", call);
      }
    }

    @Override
    public void visitInvokeDynamicInsn(
        String method, String descriptor, Handle bootstrap, Object... arguments) {
      for (Object argument : arguments) {
        if (argument instanceof Handle target) {
          named = "";
          visitMethodInsn(0, target.getOwner(), target.getName(), target.getDesc(), false);
          if (EXIT.matcher(target.getOwner() + "." + target.getName() + target.getDesc())
              .matches()) {
            refuse("passes on", target.getOwner() + "." + target.getName());
          }
        }
      }
    }
  }
}
