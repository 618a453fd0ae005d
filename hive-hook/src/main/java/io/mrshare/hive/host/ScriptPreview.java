package io.mrshare.hive.host;

import io.mrshare.client.batch.BatchException;
import io.mrshare.client.batch.BatchText;
import io.mrshare.hive.lock.ScriptLocks;
import io.mrshare.hive.lock.TableLock;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hive.conf.VariableSubstitution;
import org.slf4j.LoggerFactory;

/**
 * Reads a script ahead for its locks, and runs nothing. It follows {@code source}, and the
 * variables that the script will set.
 */
final class ScriptPreview {
  private final ScriptSession session;
  private final ScriptLocks locks;
  private final Map<String, String> variables = new HashMap<>();
  private final Set<String> openFiles = new HashSet<>();

  private ScriptPreview(ScriptSession session) {
    this.session = session;
    locks = new ScriptLocks(session);
  }

  static Set<TableLock> locksOf(String script, ScriptSession session) {
    ScriptPreview preview = new ScriptPreview(session);
    preview.read(script);
    return preview.locks.locks();
  }

  private void read(String script) {
    for (Statement statement : Statement.split(script)) {
      try {
        read(statement);
      } catch (BatchException | IllegalArgumentException | IllegalStateException e) {
        LoggerFactory.getLogger(ScriptPreview.class)
            .debug("The script will report this if it gets so far", e);
      }
    }
  }

  private void read(Statement statement) throws BatchException {
    String[] words = statement.withoutComments().split("\\s+", 2);
    if (words.length == 2 && words[0].equalsIgnoreCase("source")) {
      String file = substitute(words[1]);
      String text = BatchText.readScript(Path.of(file));
      if (openFiles.add(file)) {
        read(text);
        openFiles.remove(file);
      }
    } else if (words.length == 2 && words[0].equalsIgnoreCase("set") && words[1].contains("=")) {
      String[] setting = words[1].split("=", 2);
      String name = setting[0].trim();
      variables.put(
          name.matches("(hivevar|hiveconf|system):.*") ? name : "hiveconf:" + name,
          substitute(setting[1].trim()));
    } else {
      locks.add(substitute(statement.text()));
    }
  }

  private String substitute(String text) {
    return new VariableSubstitution(session::getHiveVariables) {
      @Override
      protected String getSubstitute(Configuration conf, String name) {
        String value = variables.getOrDefault(name, variables.get("hivevar:" + name));
        return value == null ? super.getSubstitute(conf, name) : value;
      }
    }.substitute(session.getConf(), text);
  }
}
