package io.mrshare.cli;

import io.mrshare.report.Words;
import io.mrshare.settings.ServiceSettings;
import io.mrshare.settings.Settings;
import io.mrshare.yarn.MasterLogin;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.cli.CommandLine;
import org.apache.commons.cli.DefaultParser;
import org.apache.commons.cli.MissingArgumentException;
import org.apache.commons.cli.Option;
import org.apache.commons.cli.Options;
import org.apache.commons.cli.UnrecognizedOptionException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRConfig;

/**
 * A parsed command line.
 *
 * @param words the command and its operands
 * @param settings the values of {@code -D}
 */
record Invocation(
    List<String> words,
    Map<String, String> settings,
    Map<String, String> parameters,
    Map<String, String> options) {
  private static final Options OPTIONS =
      new Options()
          .addOption(Option.builder("D").hasArg().build())
          .addOption(Option.builder().longOpt("param").hasArg().build())
          .addOption(Option.builder().longOpt("report").hasArg().build())
          .addOption(Option.builder().longOpt("input").hasArg().build())
          .addOption(Option.builder().longOpt("name").hasArg().build())
          .addOption(Option.builder().longOpt("window").hasArg().build())
          .addOption(Option.builder().longOpt("hold").hasArg().build())
          .addOption(Option.builder().longOpt("cores").hasArg().build())
          .addOption(Option.builder().longOpt("json").build())
          .addOption(Option.builder().longOpt("kill").build())
          .addOption(Option.builder().longOpt("resume").build())
          .addOption(Option.builder("h").longOpt("help").build())
          .addOption(Option.builder().longOpt("version").build());

  /** The options that stand for settings. */
  private static final Map<String, String> SETTINGS =
      Map.of(
          "--name",
          ServiceSettings.NAME.key(),
          "--window",
          ServiceSettings.WINDOW.key(),
          "--hold",
          ServiceSettings.HOLD.key());

  static Invocation parse(String[] args) throws UsageException {
    // The parser would take -DK=V for a run of one-letter options.
    String[] spaced =
        Arrays.stream(args)
            .flatMap(
                arg ->
                    arg.startsWith("-D") && arg.length() > 2
                        ? Stream.of("-D", arg.substring(2))
                        : Stream.of(arg))
            .toArray(String[]::new);
    CommandLine line;
    try {
      line =
          DefaultParser.builder()
              .setAllowPartialMatching(false)
              .setStripLeadingAndTrailingQuotes(false)
              .build()
              .parse(OPTIONS, spaced);
    } catch (MissingArgumentException e) {
      throw new UsageException(spelling(e.getOption()) + " needs a value");
    } catch (UnrecognizedOptionException e) {
      throw new UsageException("unknown option " + e.getOption() + "; see mrshare --help");
    } catch (org.apache.commons.cli.ParseException e) {
      throw new UsageException(e.getMessage() + "; see mrshare --help");
    }
    Invocation parsed =
        new Invocation(
            line.getArgList(), new LinkedHashMap<>(), new LinkedHashMap<>(), new LinkedHashMap<>());
    for (Option option : line.getOptions()) {
      String name = spelling(option);
      if (name.equals("-D") || name.equals("--param")) {
        String[] pair = option.getValue().split("=", 2);
        if (pair.length < 2 || pair[0].isBlank()) {
          throw new UsageException(name + " takes KEY=VALUE, not '" + option.getValue() + "'");
        }
        (name.equals("-D") ? parsed.settings : parsed.parameters).put(pair[0].strip(), pair[1]);
      }
      if (SETTINGS.containsKey(name)) {
        parsed.settings.put(SETTINGS.get(name), option.getValue());
      }
      parsed.options.put(name, option.getValue(""));
    }
    return parsed;
  }

  Optional<String> option(String name) {
    return Optional.ofNullable(options.get(name));
  }

  /** Refuses operands and options that the command does not take. {@code -D} goes with any. */
  void expect(String usage, int operands, String... allowed) throws UsageException {
    for (String option : options.keySet()) {
      if (!option.equals("-D") && !List.of(allowed).contains(option)) {
        throw new UsageException(
            words.get(0) + " does not take " + option + "; usage: mrshare " + usage);
      }
    }
    if (words.size() != operands + 1) {
      throw new UsageException("usage: mrshare " + usage);
    }
  }

  /** The site's configuration with the {@code -D} settings on top. */
  Configuration configuration() throws UsageException {
    try {
      Configuration conf = new JobConf();
      settings.forEach(
          (key, value) -> {
            Settings.check(key, value);
            conf.set(key, value);
          });
      Settings.check(conf);
      conf.set(MRConfig.FRAMEWORK_NAME, Settings.framework(conf));
      MasterLogin.logInCommand(conf);
      return conf;
    } catch (IllegalArgumentException | IOException e) {
      throw new UsageException(Words.cause(e));
    } catch (RuntimeException e) {
      throw new UsageException(
          "cannot read the Hadoop configuration: "
              + String.valueOf(e.getMessage()).replaceAll("\\s+", " "));
    }
  }

  private static String spelling(Option option) {
    return option.hasLongOpt() ? "--" + option.getLongOpt() : "-" + option.getOpt();
  }
}
