package io.mrshare.cli;

import io.mrshare.client.provider.ServiceLink;
import io.mrshare.protocol.CoordinatorProtocol;
import io.mrshare.protocol.ServiceHome;
import io.mrshare.protocol.ServiceInfo;
import io.mrshare.report.Json;
import io.mrshare.report.Report;
import io.mrshare.report.Words;
import io.mrshare.service.Launcher;
import io.mrshare.service.LocalLauncher;
import io.mrshare.settings.HdfsTuning;
import io.mrshare.yarn.YarnLauncher;
import java.io.IOException;
import java.io.PrintStream;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;

/** {@code mrshare start}, {@code status} and {@code stop}. */
final class ServiceCommands {
  static final String START = "start [--name NAME] [--window 20s] [--hold '01:00 ZONE']";
  static final String STATUS = "status [--name NAME] [--json]";
  static final String STOP = "stop [--name NAME] [--kill]";

  private static final long POLL_MILLIS = 200;
  private static final Duration QUIET = Duration.ofSeconds(20);
  private static final int LISTED = 20;

  private final ServiceHome home;
  private final PrintStream out;

  private ServiceCommands(Invocation invocation, PrintStream out) throws UsageException {
    this.out = out;
    Configuration conf = invocation.configuration();
    if (RunCommand.isOnYarn(conf)) {
      HdfsTuning.settings(conf).forEach(conf::set);
    }
    try {
      home = ServiceHome.of(conf);
    } catch (IOException | IllegalArgumentException e) {
      throw new UsageException(Words.cause(e));
    }
  }

  static int start(Invocation invocation, PrintStream out)
      throws UsageException, IOException, InterruptedException {
    invocation.expect(START, 0, "--name", "--window", "--hold");
    return new ServiceCommands(invocation, out).start();
  }

  static int status(Invocation invocation, PrintStream out)
      throws UsageException, IOException, InterruptedException {
    invocation.expect(STATUS, 0, "--name", "--json");
    return new ServiceCommands(invocation, out).status(invocation.option("--json").isPresent());
  }

  static int stop(Invocation invocation, PrintStream out)
      throws UsageException, IOException, InterruptedException {
    invocation.expect(STOP, 0, "--name", "--kill");
    return new ServiceCommands(invocation, out).stop(invocation.option("--kill").isPresent());
  }

  private int start() throws IOException, InterruptedException {
    home.create();
    Optional<ServiceInfo> standing = ServiceLink.standing(home);
    if (standing.isPresent() && standing.get().service().draining()) {
      throw new IOException(home.title() + " is still stopping; 'mrshare stop' waits for that");
    } else if (standing.isPresent()) {
      say(home.title() + " was running already, and keeps its settings");
    } else {
      standing = Optional.of(launch());
    }
    describe(standing.get());
    return Main.SUCCEEDED;
  }

  private ServiceInfo launch() throws IOException, InterruptedException {
    try (Launcher launcher = launcher()) {
      launcher.launch(this::say);
      boolean explained = false;
      for (long start = System.nanoTime(); ; Thread.sleep(POLL_MILLIS)) {
        String waiting = launcher.check();
        Optional<ServiceInfo> standing = ServiceLink.standing(home);
        if (standing.isPresent()) {
          return standing.get();
        } else if (!explained
            && !waiting.isEmpty()
            && System.nanoTime() - start > QUIET.toNanos()) {
          say(waiting);
          explained = true;
        }
      }
    } catch (IOException e) {
      throw new IOException(home.title() + " did not start: " + Words.cause(e), e);
    }
  }

  private int status(boolean json) throws IOException, InterruptedException {
    CoordinatorProtocol service = ServiceLink.to(home);
    Report report = Json.read(service.status().toString(), Report.class);
    if (json) {
      out.print(Json.write(report));
      return Main.SUCCEEDED;
    }
    describe(Json.read(service.standing().toString(), ServiceInfo.class));
    List<Report.Member> open =
        report.members().stream().filter(member -> !member.state().hasEnded()).toList();
    open.stream()
        .limit(LISTED)
        .forEach(
            member ->
                say(
                    String.format(
                        Locale.ROOT,
                        "  %s  %-7s %3.0f%%  %s",
                        member.id(),
                        member.state().word(),
                        100 * member.progress(),
                        member.name())));
    if (open.size() > LISTED) {
      say("  and " + (open.size() - LISTED) + " more; --json has all");
    }
    return Main.SUCCEEDED;
  }

  /** It asks again and again, since an attempt that starts meanwhile has not been asked. */
  private int stop(boolean kill) throws IOException, InterruptedException {
    try (Launcher launcher = launcher()) {
      boolean found = false;
      for (long told = 0; launcher.isAlive(); Thread.sleep(5 * POLL_MILLIS)) {
        found = true;
        long left = drain(kill);
        if (left > 0 && left != told) {
          say("waiting for " + Words.count(left, "job"));
          told = left;
        }
      }
      if (home.hasAddress()) {
        throw new IOException(
            home.title()
                + " has ended before its jobs did. The jobs in its journal go on at the next 'mrshare start'");
      }
      say(home.title() + (found ? " has stopped" : " is not running"));
      return Main.SUCCEEDED;
    }
  }

  /** Returns how many jobs are left, or zero if that is unknown. */
  private long drain(boolean kill) throws IOException, InterruptedException {
    try {
      ServiceLink.to(home).drain(kill);
      return ServiceLink.standing(home)
          .map(standing -> standing.service().waiting() + standing.service().running())
          .orElse(0L);
    } catch (ServiceLink.UnreachableException e) {
      return 0;
    }
  }

  private void describe(ServiceInfo standing) {
    Report.Service service = standing.service();
    Report.Totals totals = service.totals();
    say(home.title() + " is running as " + service.application() + ": " + Words.window(service));
    say(
        "jobs: "
            + service.waiting()
            + " waiting, "
            + service.running()
            + " running, "
            + totals.succeeded()
            + " succeeded, "
            + totals.failed()
            + " failed, "
            + totals.killed()
            + " killed; "
            + Words.size(totals.bytesSaved())
            + " of input saved");
    say("page: " + standing.page());
  }

  private Launcher launcher() {
    return home.embedded() ? new LocalLauncher(home) : new YarnLauncher(home);
  }

  private void say(String line) {
    out.println(Display.printable(line));
  }
}
