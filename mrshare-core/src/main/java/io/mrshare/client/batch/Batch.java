package io.mrshare.client.batch;

import java.nio.file.Path;
import java.util.List;
import java.util.SortedMap;

/**
 * A batch file, as it was read.
 *
 * @param parameters all that it has been filled in with. With the file, they tell one run of it
 *     from another.
 */
public record Batch(Path file, List<BatchJob> jobs, SortedMap<String, String> parameters) {
  public String title() {
    return String.valueOf(file.getFileName());
  }

  /** Each job after those that it waits for. */
  public List<BatchJob> inOrder() {
    return JobOrder.of(jobs);
  }
}
