package io.mrshare.client.drivers;

import static java.util.Objects.requireNonNull;

import io.mrshare.client.batch.BatchJob;
import io.mrshare.client.host.DriverHost;
import io.mrshare.client.provider.CoordinatorProvider;
import io.mrshare.client.provider.Siblings;
import io.mrshare.process.ChildJvm;
import io.mrshare.process.ClassFile;
import io.mrshare.protocol.job.ClientClassPath;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;

/** Starts a batch's command so that what it submits becomes its members. */
public final class CommandLaunch {
  private static final String PROPERTIES = "mrshare-driver.properties";
  private static final String JVM_OPTIONS = "JAVA_TOOL_OPTIONS";

  private CommandLaunch() {}

  /** In a JVM of the command, called by {@link CommandAgent}. */
  public static void join() throws IOException, ClassNotFoundException {
    try (InputStream in = requireNonNull(ClassLoader.getSystemResourceAsStream(PROPERTIES))) {
      System.getProperties().load(in);
    }
    Siblings.arrive();
    DriverHost.addSettings();
  }

  /** {@code folder} holds the driver's settings. */
  static ProcessBuilder of(String name, BatchJob.Command command, Path folder, Path ticket)
      throws IOException {
    Properties properties = new Properties();
    properties.putAll(
        Map.of(
            CoordinatorProvider.DRIVER,
            name,
            CoordinatorProvider.TICKET,
            ticket.toString(),
            Siblings.FOLDER,
            Files.createDirectory(folder.resolve("starting")).toString()));
    Path agent = folder.resolve("agent.jar");
    writeAgent(agent, properties, folder.resolve(ClientClassPath.DRIVER_SETTINGS));
    ProcessBuilder builder =
        new ProcessBuilder(command.words()).redirectInput(new File("/dev/null"));
    Map<String, String> environment = builder.environment();
    environment.putAll(command.launch().environment());
    environment.merge(
        JVM_OPTIONS,
        "\"-javaagent:" + agent + "=" + ChildJvm.ownJar() + "\"",
        (own, added) -> own + " " + added);
    command
        .launch()
        .classPath()
        .forEach(
            entry ->
                environment.merge(
                    "HADOOP_CLASSPATH",
                    entry.toString(),
                    (own, added) -> own + File.pathSeparator + added));
    return builder;
  }

  /** The JVM puts an agent's jar on its class path, so the settings travel in it. */
  private static void writeAgent(Path jar, Properties properties, Path settings)
      throws IOException {
    Manifest manifest = new Manifest();
    manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
    manifest.getMainAttributes().putValue("Premain-Class", CommandAgent.class.getName());
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar), manifest)) {
      out.putNextEntry(new JarEntry(PROPERTIES));
      properties.store(out, null);
      out.putNextEntry(new JarEntry(ClientClassPath.DRIVER_SETTINGS));
      Files.copy(settings, out);
      out.putNextEntry(new JarEntry(ClassFile.pathOf(CommandAgent.class.getName())));
      out.write(agentForJava8());
    }
  }

  /**
   * A JVM that cannot load its agent does not start, and a script may use an older one for other
   * tools.
   */
  private static byte[] agentForJava8() throws IOException {
    ClassNode type = new ClassNode();
    try (InputStream in = CommandAgent.class.getResourceAsStream("CommandAgent.class")) {
      new ClassReader(requireNonNull(in)).accept(type, 0);
    }
    type.version = Opcodes.V1_8;
    ClassWriter writer = new ClassWriter(0);
    type.accept(writer);
    return writer.toByteArray();
  }
}
