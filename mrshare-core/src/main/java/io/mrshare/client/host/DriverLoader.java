package io.mrshare.client.host;

import io.mrshare.process.ClassFile;
import io.mrshare.process.DefiningLoader;
import io.mrshare.process.SiteClasses;
import java.io.IOException;
import java.net.URL;
import java.util.List;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * The classes of one hosted driver. In them an exit ends that driver alone, and after its end no
 * thread gets past its next call.
 */
final class DriverLoader extends DefiningLoader {
  private static final String DRIVER = Type.getInternalName(HostedDriver.class);

  static {
    registerAsParallelCapable();
  }

  DriverLoader(List<URL> classPath) {
    // Without a name, which stack traces would show.
    super(null, classPath.toArray(URL[]::new), DriverLoader.class.getClassLoader());
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    URL sites =
        SiteClasses.isHadoopsButCopied(name)
            ? getParent().getResource(ClassFile.pathOf(name))
            : null;
    if (sites == null) {
      return super.loadClass(name, resolve);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      return loaded != null ? loaded : define(name, sites);
    }
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    URL own = findResource(ClassFile.pathOf(name));
    if (own == null) {
      throw new ClassNotFoundException(name);
    }
    return define(name, own);
  }

  private Class<?> define(String name, URL url) throws ClassNotFoundException {
    try {
      ClassFile file = ClassFile.read(name, url);
      try {
        return define(file, rewrite(file.code, true));
      } catch (MethodTooLargeException e) {
        return define(file, rewrite(file.code, false));
      }
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }

  private static byte[] rewrite(byte[] code, boolean checks) {
    ClassReader reader = new ClassReader(code);
    ClassWriter writer = new ClassWriter(reader, 0);
    reader.accept(
        new ClassVisitor(Opcodes.ASM9, writer) {
          @Override
          public MethodVisitor visitMethod(
              int access, String method, String descriptor, String signature, String[] exceptions) {
            return new Calls(
                super.visitMethod(access, method, descriptor, signature, exceptions), checks);
          }
        },
        0);
    return writer.toByteArray();
  }

  private static final class Calls extends MethodVisitor {
    private final boolean checks;

    Calls(MethodVisitor next, boolean checks) {
      super(Opcodes.ASM9, next);
      this.checks = checks;
    }

    @Override
    public void visitMethodInsn(
        int opcode, String owner, String name, String descriptor, boolean isInterface) {
      if (descriptor.equals("(I)V")
          && ClassHabits.EXIT.matcher(owner + "." + name + descriptor).matches()) {
        super.visitMethodInsn(
            Opcodes.INVOKESTATIC,
            DRIVER,
            name.equals("terminate") ? name : "exit",
            descriptor,
            false);
        if (opcode != Opcodes.INVOKESTATIC) {
          super.visitInsn(Opcodes.POP);
        }
        return;
      } else if (checks) {
        super.visitMethodInsn(Opcodes.INVOKESTATIC, DRIVER, "check", "()V", false);
      }
      super.visitMethodInsn(opcode, owner, name, descriptor, isInterface);
    }
  }
}
