package io.mrshare.client.batch;

import java.io.StringReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.events.CollectionEndEvent;
import org.yaml.snakeyaml.events.CollectionStartEvent;
import org.yaml.snakeyaml.events.Event;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.reader.ReaderException;

/**
 * A YAML file as nodes that know their line. No object is built from it, and scalars keep their
 * spelling: {@code 007}, {@code 1.10} and {@code no} reach a driver as they were typed.
 */
final class YamlTree {
  static final int MAX_DEPTH = 20;

  /** Counts what aliases repeat, so that a small file cannot stand for a huge one. */
  static final int MAX_CHARACTERS = 16 << 20;

  private final Path file;
  private long characters;

  YamlTree(Path file) {
    this.file = file;
  }

  Node parse() throws BatchException {
    String text = YamlRepair.forParser(BatchText.readBatch(file));
    LoaderOptions options = new LoaderOptions();
    options.setCodePointLimit(BatchText.MAX_BYTES);
    options.setMaxAliasesForCollections(Integer.MAX_VALUE);
    try {
      int depth = 0;
      for (Event event : new Yaml(options).parse(new StringReader(text))) {
        depth +=
            event instanceof CollectionStartEvent
                ? 1
                : event instanceof CollectionEndEvent ? -1 : 0;
        if (depth > MAX_DEPTH) {
          throw at(event.getStartMark(), "nested deeper than " + MAX_DEPTH + " levels");
        }
      }
      Node root = new Yaml(options).compose(new StringReader(text));
      if (root == null || isEmpty(root)) {
        throw new BatchException(file, 1, "the file is empty; a batch starts with 'jobs:'");
      }
      return root;
    } catch (MarkedYAMLException e) {
      Mark start = e.getContextMark();
      String context =
          start == null ? "" : " (" + e.getContext() + ", line " + (start.getLine() + 1) + ")";

      throw at(e.getProblemMark(), "not valid YAML: " + e.getProblem() + context);
    } catch (ReaderException e) {
      throw new BatchException(
          file,
          BatchText.lineAt(text, Math.max(0, text.indexOf(e.getCodePoint()))),
          "not valid YAML: the character U+%04X is not allowed".formatted(e.getCodePoint()));
    } catch (YAMLException e) {
      throw new BatchException(file, "not valid YAML: " + e.getMessage());
    }
  }

  BatchException error(Node node, String cause) {
    return at(node.getStartMark(), cause);
  }

  static int line(Node node) {
    return node.getStartMark().getLine() + 1;
  }

  static boolean isEmpty(Node node) {
    return node instanceof ScalarNode scalar && scalar.isPlain() && scalar.getValue().isEmpty();
  }

  /** Empty, or a spelling of null. */
  static boolean isNull(Node node) {
    return node.getTag().equals(Tag.NULL);
  }

  String text(Node node, String what) throws BatchException {
    if (!(node instanceof ScalarNode scalar)) {
      throw error(
          node, what + " must be one value, not a list or a mapping; quote it if it is text");
    }
    characters += scalar.getValue().length() + 1;
    if (characters > MAX_CHARACTERS) {
      throw error(
          node,
          "with its aliases written out, the batch is larger than "
              + (MAX_CHARACTERS >> 20)
              + " MiB");
    }
    return YamlRepair.asTyped(scalar.getValue());
  }

  List<Node> list(Node node, String what) throws BatchException {
    if (!(node instanceof SequenceNode sequence)) {
      throw error(node, what + " must be a list");
    }
    return sequence.getValue();
  }

  /** The entries by key, with those that {@code <<} brings in. */
  Map<String, NodeTuple> mapping(Node node, String what) throws BatchException {
    return mapping(node, what, 0);
  }

  private Map<String, NodeTuple> mapping(Node node, String what, int depth) throws BatchException {
    if (!(node instanceof MappingNode mapping)) {
      throw error(node, what + " must be a mapping of keys to values");
    }
    if (depth > MAX_DEPTH) {
      throw error(node, "'<<' is nested deeper than " + MAX_DEPTH + " levels");
    }
    Map<String, NodeTuple> entries = new LinkedHashMap<>();
    List<Node> inherited = new ArrayList<>();
    for (NodeTuple entry : mapping.getValue()) {
      String key = text(entry.getKeyNode(), "a key");
      if (entry.getKeyNode().getTag().equals(Tag.MERGE)) {
        inherited.addAll(
            entry.getValueNode() instanceof SequenceNode several
                ? several.getValue()
                : List.of(entry.getValueNode()));
      } else if (entries.put(key, entry) != null) {
        throw error(entry.getKeyNode(), "the key '" + key + "' appears twice in " + what);
      }
    }
    for (Node parent : inherited) {
      characters += 64;
      mapping(parent, "the value of '<<'", depth + 1).forEach(entries::putIfAbsent);
    }
    return entries;
  }

  private BatchException at(Mark mark, String cause) {
    return new BatchException(file, mark.getLine() + 1, cause);
  }
}
