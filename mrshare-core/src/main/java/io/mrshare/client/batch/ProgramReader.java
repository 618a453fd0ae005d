package io.mrshare.client.batch;

import static java.util.Objects.requireNonNull;

import io.mrshare.process.Folders;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.jar.Attributes;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.SequenceNode;

/** Reads what one entry of a batch runs. */
final class ProgramReader {
  private static final Pattern CLASS_NAME =
      Pattern.compile("\\p{javaJavaIdentifierStart}[\\p{javaJavaIdentifierPart}.]*");

  /** Only Hadoop's shell scripts read these, and only a command runs those. */
  private static final Set<String> OF_SCRIPTS =
      Set.of("HADOOP_CLASSPATH", "HADOOP_CONF_DIR", "HADOOP_OPTS", "HADOOP_CLIENT_OPTS");

  private static final Pattern QUOTED = Pattern.compile("\\\\.|'[^']*'|\"[^\"]*\"", Pattern.DOTALL);
  private static final Pattern SHELL_SYNTAX = Pattern.compile("[|&;<>`\\n]|\\$\\(|^\\w+=");
  private static final Pattern WINDOWS_SCRIPT =
      Pattern.compile("\\xEF\\xBB\\xBF|\\xFF\\xFE|\\xFE\\xFF|#![^\\n]*\\r\\n");

  private final Path file;
  private final YamlTree yaml;
  private final Parameters parameters;
  private final Map<Path, Optional<String>> mainClasses = new HashMap<>();
  private final Map<Path, String> scripts = new HashMap<>();

  ProgramReader(Path file, YamlTree yaml, Parameters parameters) {
    this.file = file;
    this.yaml = yaml;
    this.parameters = parameters;
  }

  /** {@code fields} are the entry's values by their keys. */
  BatchJob.Program read(Map<String, Node> fields, Node entry) throws BatchException {
    Node hive = fields.get("hive");
    if (hive != null) {
      refuse(
          fields,
          "a 'hive' job takes no 'jar' and no 'args'; --param sets its variables",
          "jar",
          "args");
      refuse(fields, "a 'hive' job takes no '%s'", "main", "pig", "command", "classpath", "env");
      Path script = localFile(hive, "'hive'", "script");
      return new BatchJob.Script(script, textOf(script), parameters.values());
    }
    List<String> args = List.copyOf(words(fields.get("args"), "'args'"));
    Node command = fields.get("command");
    BatchJob.Launch launch =
        new BatchJob.Launch(
            classPath(fields.get("classpath")), environment(fields.get("env"), command != null));
    if (command != null) {
      refuse(fields, "a 'command' job takes no '%s'", "jar", "main", "pig");
      return new BatchJob.Command(
          Stream.concat(command(command).stream(), args.stream()).toList(), launch);
    }
    Node pig = fields.get("pig");
    if (pig != null) {
      refuse(fields, "a 'pig' job takes no '%s'", "jar", "main");
      Path script = localFile(pig, "'pig'", "script");
      try {
        return PigCommand.of(script, textOf(script), args, parameters.values(), launch);
      } catch (IllegalArgumentException | IOException e) {
        throw yaml.error(pig, String.valueOf(e.getMessage()));
      }
    }
    return java(fields, entry, args, launch);
  }

  String expand(Node node, String text) throws BatchException {
    try {
      return parameters.expand(text);
    } catch (IllegalArgumentException e) {
      throw yaml.error(node, String.valueOf(e.getMessage()));
    }
  }

  private BatchJob.Java java(
      Map<String, Node> fields, Node entry, List<String> args, BatchJob.Launch launch)
      throws BatchException {
    Node jarNode = fields.get("jar");
    Node mainNode = fields.get("main");
    if (jarNode == null) {
      if (mainNode == null) {
        throw yaml.error(entry, "this job has no 'jar', 'main', 'hive', 'pig' or 'command'");
      }
      return new BatchJob.Main(className(mainNode), args, launch);
    }
    Path jar = localFile(jarNode, "'jar'", "jar");
    Optional<String> declared = mainClassOf(jar, jarNode);
    if (mainNode == null || declared.equals(Optional.of(className(mainNode)))) {
      return new BatchJob.Jar(jar, args, launch);
    } else if (declared.isEmpty()) {
      return new BatchJob.Jar(
          jar, Stream.concat(Stream.of(className(mainNode)), args.stream()).toList(), launch);
    }
    // 'yarn jar' would run the class that the manifest names.
    return new BatchJob.Main(
        className(mainNode),
        args,
        new BatchJob.Launch(
            Stream.concat(launch.classPath().stream(), Stream.of(jar)).toList(),
            launch.environment()));
  }

  /** No shell reads it, so a parameter's value can never become a command. */
  private List<String> command(Node node) throws BatchException {
    List<String> words = words(node, "'command'");
    if (words.isEmpty() || words.get(0).isBlank()) {
      throw yaml.error(node, "'command' names no program");
    } else if (!(node instanceof SequenceNode)
        && SHELL_SYNTAX
            .matcher(QUOTED.matcher(yaml.text(node, "'command'").strip()).replaceAll("_"))
            .find()) {
      throw yaml.error(
          node,
          "'command' is one program with its arguments, and no shell reads it; put the rest in a script, or write [sh, -c, '...']");
    }
    String program = words.get(0);
    Path beside = beside(node, program, "program");
    if (program.contains("/") || Files.isRegularFile(beside)) {
      if (!Files.isRegularFile(beside)) {
        throw yaml.error(
            node, "program not found: " + beside + " (it is relative to the batch file)");
      } else if (!Files.isExecutable(beside)) {
        throw yaml.error(node, beside + " is not executable; use chmod +x");
      }
      checkFirstLine(node, beside);
      words.set(0, beside.toString());
    }
    return words;
  }

  /** The system would say that the script does not exist, or run it with the wrong shell. */
  private void checkFirstLine(Node node, Path script) throws BatchException {
    try (InputStream in = Files.newInputStream(script)) {
      if (WINDOWS_SCRIPT
          .matcher(new String(in.readNBytes(256), StandardCharsets.ISO_8859_1))
          .lookingAt()) {
        throw yaml.error(
            node,
            script
                + " has a byte order mark or Windows line ends, with which no shell runs it; use dos2unix");
      }
    } catch (IOException e) {
      throw yaml.error(node, "cannot read " + script);
    }
  }

  private void refuse(Map<String, Node> fields, String message, String... keys)
      throws BatchException {
    for (String key : keys) {
      Node node = fields.get(key);
      if (node != null) {
        throw yaml.error(node, message.replace("%s", key));
      }
    }
  }

  private String className(Node node) throws BatchException {
    String name = expand(node, yaml.text(node, "'main'")).strip();
    if (!CLASS_NAME.matcher(name).matches()) {
      throw yaml.error(node, "'main' must be the name of a class, not '" + name + "'");
    }
    return name;
  }

  private List<Path> classPath(@Nullable Node node) throws BatchException {
    List<Path> entries = new ArrayList<>();
    for (Node item :
        node instanceof SequenceNode list ? list.getValue() : Stream.ofNullable(node).toList()) {
      for (String text :
          expand(item, yaml.text(item, "an entry of 'classpath'")).split(File.pathSeparator, -1)) {
        if (!text.isEmpty()) {
          entries.addAll(classPathEntry(item, beside(item, text, "entry")));
        }
      }
    }
    return List.copyOf(entries);
  }

  private List<Path> classPathEntry(Node node, Path entry) throws BatchException {
    boolean wildcard = entry.endsWith("*");
    Path found = wildcard ? requireNonNull(entry.getParent()) : entry;
    if (wildcard ? !Files.isDirectory(found) : !Files.exists(found)) {
      throw yaml.error(
          node, "in 'classpath', not found: " + found + " (it is relative to the batch file)");
    }
    try {
      return wildcard ? Folders.list(found, "(?i).*\\.jar") : List.of(found);
    } catch (IOException e) {
      throw yaml.error(node, "in 'classpath', cannot list " + found);
    }
  }

  private Map<String, String> environment(@Nullable Node node, boolean ofCommand)
      throws BatchException {
    Map<String, String> variables = new TreeMap<>();
    for (Map.Entry<String, NodeTuple> entry :
        (node == null ? Map.<String, NodeTuple>of() : yaml.mapping(node, "'env'")).entrySet()) {
      String name = entry.getKey();
      Node valueNode = entry.getValue().getValueNode();
      String value = expand(valueNode, yaml.text(valueNode, "the variable " + name));
      if (!name.matches("[^=\\p{Cntrl}]+") || value.indexOf(0) >= 0) {
        throw yaml.error(valueNode, "an environment cannot hold the variable '" + name + "'");
      } else if (OF_SCRIPTS.contains(name) && !ofCommand) {
        throw yaml.error(
            valueNode,
            name + " would have no effect here; use 'classpath' or 'conf', or set it for mrshare");
      }
      variables.put(name, value);
    }
    return variables;
  }

  private Path beside(Node node, String text, String kind) throws BatchException {
    try {
      return file.toAbsolutePath().resolveSibling(text);
    } catch (InvalidPathException e) {
      throw yaml.error(
          node, "the " + kind + " '" + text + "' cannot be named in this locale: " + e.getReason());
    }
  }

  private Path localFile(Node node, String key, String kind) throws BatchException {
    Path found = beside(node, expand(node, yaml.text(node, key)), kind);
    if (!Files.isRegularFile(found)) {
      throw yaml.error(
          node,
          "%s not found: %s (a %s is a local file, relative to the batch file)"
              .formatted(kind, found, kind));
    }
    return found;
  }

  private String textOf(Path script) throws BatchException {
    if (!scripts.containsKey(script)) {
      scripts.put(script, BatchText.readScript(script));
    }
    return requireNonNull(scripts.get(script));
  }

  private Optional<String> mainClassOf(Path jar, Node node) throws BatchException {
    if (!mainClasses.containsKey(jar)) {
      try (JarFile archive = new JarFile(jar.toFile())) {
        mainClasses.put(
            jar,
            Optional.ofNullable(archive.getManifest())
                .map(Manifest::getMainAttributes)
                .map(attributes -> attributes.getValue(Attributes.Name.MAIN_CLASS)));
      } catch (IOException e) {
        throw yaml.error(node, jar + " is not a readable jar: " + e.getMessage());
      }
    }
    return requireNonNull(mainClasses.get(jar));
  }

  private List<String> words(@Nullable Node node, String key) throws BatchException {
    List<String> args = new ArrayList<>();
    if (node instanceof SequenceNode list) {
      for (Node item : list.getValue()) {
        args.add(expand(item, yaml.text(item, "an argument")));
      }
    } else if (node != null) {
      try {
        // Words are split first, so a parameter's value stays one argument whatever it holds.
        for (String word : ShellWords.split(yaml.text(node, key))) {
          args.add(expand(node, word));
        }
      } catch (IllegalArgumentException e) {
        throw yaml.error(node, "in " + key + ", " + e.getMessage());
      }
    }
    return args;
  }
}
