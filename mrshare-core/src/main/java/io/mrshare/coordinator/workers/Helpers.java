package io.mrshare.coordinator.workers;

import io.mrshare.coordinator.engine.WorkerSite;
import io.mrshare.coordinator.engine.WorkerSpec;
import io.mrshare.protocol.workers.GroupWork;
import io.mrshare.protocol.workers.WorkOrder;
import java.io.IOException;

/** Workers, as those who split stragglers see them. No method waits. */
public interface Helpers {
  /** A helper that has been asked for. */
  interface Helper {
    /** Also while it waits for its worker. */
    boolean isAlive();

    /** A {@code busy} one is in a member's code, and takes its worker with it. */
    void stop(boolean busy);
  }

  /** What the helpers for some tasks of a group need. */
  record Need(WorkerSpec spec, GroupWork group) {}

  /** How long a helper is taken to need for its start, until one has been timed. */
  double startSeconds();

  /** How many more helpers there are workers or memory for. */
  int freeSlots(Need need);

  Helper start(Need need, String name) throws IOException;

  static Helpers of(WorkerPool pool) {
    return new Helpers() {
      @Override
      public double startSeconds() {
        return pool.site.startSeconds();
      }

      @Override
      public int freeSlots(Need need) {
        return pool.free(need.spec);
      }

      @Override
      public Helper start(Need need, String name) {
        Request request = pool.request(need.spec, new WorkOrder.Help(need.group, name));
        return new Helper() {
          @Override
          public boolean isAlive() {
            return !pool.read(request::hasEnded);
          }

          @Override
          public void stop(boolean busy) {
            if (busy) {
              pool.cancel(request).ifPresent(WorkerSite.Jvm::stop);
            } else {
              pool.release(request);
            }
          }
        };
      }
    };
  }
}
