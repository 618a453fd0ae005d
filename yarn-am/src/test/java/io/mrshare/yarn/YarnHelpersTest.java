package io.mrshare.yarn;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.RETURNS_DEEP_STUBS;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import io.mrshare.coordinator.engine.Helpers;
import io.mrshare.coordinator.engine.StagedJob;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.yarn.api.protocolrecords.AllocateResponse;
import org.apache.hadoop.yarn.api.records.Container;
import org.apache.hadoop.yarn.client.api.AMRMClient;
import org.apache.hadoop.yarn.client.api.NMClient;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.junit.jupiter.api.Test;

/** A busy queue, and answers that come late. */
class YarnHelpersTest {
  @SuppressWarnings("unchecked")
  private final AMRMClient<AMRMClient.ContainerRequest> resourceManager = mock(AMRMClient.class);

  private final YarnClient yarn = mock(YarnClient.class, RETURNS_DEEP_STUBS);
  private final QueueRoom room = new QueueRoom();
  private final YarnHelpers helpers =
      new YarnHelpers(resourceManager, mock(NMClient.class), yarn, room, "night", "localhost");
  private final StagedJob job =
      new StagedJob(
          "group",
          new JobID("1", 1),
          new Path("/"),
          new JobConf(),
          new Credentials(),
          List.of(),
          List.of(),
          Set.of(),
          false);

  @Test
  void slotsAreTheHeadroomLessWhatHasBeenAskedFor() {
    room.setHeadroom(3500);
    job.conf().setInt(MRJobConfig.REDUCE_MEMORY_MB, 1500);

    helpers.start(job, TaskType.MAP, "helper-1");

    assertThat(helpers.freeSlots(job, TaskType.MAP)).isEqualTo(2);
    assertThat(helpers.freeSlots(job, TaskType.REDUCE)).isEqualTo(1);
  }

  @Test
  void helpersMakeWayForOthersRequestsThatStayPending() throws Exception {
    when(yarn.getQueueInfo("night").getQueueStatistics().getPendingContainers()).thenReturn(3L);
    helpers.start(job, TaskType.MAP, "helper-1");

    List<Integer> wanted = new ArrayList<>();
    for (int look = 0; look < 6; look++) {
      wanted.add(helpers.room().wanted());
    }

    assertThat(wanted).containsExactly(0, 0, 0, 0, 2, 0);
  }

  @Test
  void aContainerThatIsNoLongerWantedIsGivenBack() {
    Helpers.Helper helper = helpers.start(job, TaskType.MAP, "helper-1");
    helper.stop();
    Container late = mock(Container.class, RETURNS_DEEP_STUBS);
    when(late.getAllocationRequestId()).thenReturn(1L);
    AllocateResponse response = mock(AllocateResponse.class);
    when(response.getAllocatedContainers()).thenReturn(List.of(late));

    helpers.update(response);

    assertThat(helper.isAlive() || helpers.isWaiting()).isFalse();
    verify(resourceManager).removeContainerRequest(any());
    verify(resourceManager).releaseAssignedContainer(late.getId());
  }
}
