package io.mrshare.yarn;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.RETURNS_DEEP_STUBS;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import io.mrshare.coordinator.engine.WorkerSite;
import io.mrshare.coordinator.engine.WorkerSpec;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.yarn.api.protocolrecords.AllocateResponse;
import org.apache.hadoop.yarn.api.records.Container;
import org.apache.hadoop.yarn.client.api.AMRMClient;
import org.apache.hadoop.yarn.client.api.NMClient;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.junit.jupiter.api.Test;

/** A busy queue, and answers that come late. */
class YarnWorkersTest {
  @SuppressWarnings("unchecked")
  private final AMRMClient<AMRMClient.ContainerRequest> resourceManager = mock(AMRMClient.class);

  private final YarnClient yarn = mock(YarnClient.class, RETURNS_DEEP_STUBS);
  private final QueueRoom room = new QueueRoom();
  private final YarnWorkers workers =
      new YarnWorkers(
          resourceManager, mock(NMClient.class), yarn, room, new JobConf(), "localhost");
  private final WorkerSpec spec = WorkerSpec.of(new JobConf(), TaskType.MAP, List.of(), false);

  @Test
  void slotsAreTheHeadroomLessWhatHasBeenAskedFor() {
    room.setHeadroom(3500);

    workers.start(spec, List.of("worker-1"), new Credentials());

    assertThat(workers.free(spec)).isEqualTo(2);
    assertThat(workers.free(spec.atLeast(1500, 0, 0))).isEqualTo(1);
  }

  @Test
  void workersMakeWayForOthersRequestsThatStayPending() throws Exception {
    when(yarn.getQueueInfo("default").getQueueStatistics().getPendingContainers()).thenReturn(3L);
    workers.start(spec, List.of("worker-1"), new Credentials());

    List<Integer> wanted = new ArrayList<>();
    for (int look = 0; look < 6; look++) {
      wanted.add(workers.room().wanted());
    }

    assertThat(wanted).containsExactly(0, 0, 0, 0, 2, 0);
  }

  @Test
  void aContainerThatIsNoLongerWantedIsGivenBack() {
    WorkerSite.Jvm helper = workers.start(spec, List.of("worker-1"), new Credentials());
    helper.stop();
    Container late = mock(Container.class, RETURNS_DEEP_STUBS);
    when(late.getAllocationRequestId()).thenReturn(1L);
    AllocateResponse response = mock(AllocateResponse.class);
    when(response.getAllocatedContainers()).thenReturn(List.of(late));

    workers.update(response);

    assertThat(helper.isAlive() || workers.isWaiting()).isFalse();
    verify(resourceManager).removeContainerRequest(any());
    verify(resourceManager).releaseAssignedContainer(late.getId());
  }
}
