package io.mrshare.coordinator.admission;

import io.mrshare.coordinator.analysis.MapTraits;
import io.mrshare.coordinator.analysis.MemberAnalysis;
import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.members.MemberCode;
import io.mrshare.protocol.job.Submission;
import io.mrshare.report.Words;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Analyses members' code in threads of its own, so that only their planning waits for it. */
public final class BackgroundAnalysis implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(BackgroundAnalysis.class);

  /** One large jar does not hold up the others, and a burst of them does not take every core. */
  private static final int THREADS = 2;

  private final MemberAnalysis analysis;
  private final Runnable onResult;
  private final ExecutorService threads =
      Executors.newFixedThreadPool(
          THREADS,
          work -> {
            Thread thread = new Thread(work, "analysis");
            thread.setDaemon(true);
            return thread;
          });

  BackgroundAnalysis(MemberAnalysis analysis, Runnable onResult) {
    this.analysis = analysis;
    this.onResult = onResult;
  }

  public void start(Member member) {
    if (!member.code().analysed()) {
      Submission job = member.job();
      threads.execute(() -> analyse(member, job));
    }
  }

  /** An analysis that does not stop at once is left behind. */
  @Override
  public void close() throws IOException {
    threads.shutdownNow();
    try {
      threads.awaitTermination(1, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    analysis.close();
  }

  private void analyse(Member member, Submission job) {
    try {
      if (member.hasEnded()) {
        member.setCode(MemberCode.unknown("it ended before its code was analysed"));
      } else {
        MemberAnalysis.Verdicts verdicts = analysis.of(job);
        MapTraits traits = analysis.traitsOf(job, verdicts.map());
        member.setCode(MemberCode.of(verdicts, traits));
      }
    } catch (RuntimeException | Error e) {
      LOG.warn("Cannot analyse the code of {}", member.name, e);
      member.setCode(MemberCode.unknown("its code could not be analysed: " + Words.cause(e)));
    }
    onResult.run();
  }
}
