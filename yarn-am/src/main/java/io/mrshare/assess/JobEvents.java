package io.mrshare.assess;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.jobhistory.EventReader;
import org.apache.hadoop.mapreduce.jobhistory.HistoryEvent;
import org.apache.hadoop.mapreduce.jobhistory.JobFinishedEvent;
import org.apache.hadoop.mapreduce.jobhistory.JobSubmittedEvent;
import org.apache.hadoop.mapreduce.jobhistory.JobUnsuccessfulCompletionEvent;
import org.apache.hadoop.mapreduce.jobhistory.MapAttemptFinishedEvent;

/**
 * What matters of a {@code .jhist} file. Its tasks are not kept.
 *
 * @param finished nothing for a job that failed or was killed
 * @param hosts where its maps ran
 */
record JobEvents(
    JobSubmittedEvent submitted, Optional<JobFinishedEvent> finished, Set<String> hosts) {
  static JobEvents read(FileSystem fs, Path file) throws IOException {
    JobSubmittedEvent submitted = null;
    Set<String> hosts = new HashSet<>();
    try (DataInputStream in = new DataInputStream(new BufferedInputStream(fs.open(file)))) {
      in.mark(16);
      if (!new String(in.readNBytes(5), UTF_8).equals("Avro-")) {
        throw new IOException("it is not a JobHistory file");
      }
      in.reset();
      EventReader reader = new EventReader(in);
      for (HistoryEvent event = reader.getNextEvent();
          event != null;
          event = reader.getNextEvent()) {
        if (event instanceof JobSubmittedEvent first) {
          submitted = first;
        } else if (event instanceof MapAttemptFinishedEvent map) {
          hosts.add(map.getHostname());
        } else if (submitted != null && event instanceof JobFinishedEvent last) {
          return new JobEvents(submitted, Optional.of(last), hosts);
        } else if (submitted != null && event instanceof JobUnsuccessfulCompletionEvent) {
          return new JobEvents(submitted, Optional.empty(), hosts);
        }
      }
    }
    throw new IOException("it ends before its job does");
  }
}
