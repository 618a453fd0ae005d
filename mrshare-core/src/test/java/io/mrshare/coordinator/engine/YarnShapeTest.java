package io.mrshare.coordinator.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.plan.cost.Capacity;
import org.apache.hadoop.mapred.JobConf;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class YarnShapeTest {
  private static final Capacity ROOM = new Capacity(false, 8, 4, 8192, 8192);

  private final JobConf conf = new JobConf();

  @ParameterizedTest
  @CsvSource({
    " mapreduce.map.resource.memory-mb, 512, 1024",
    "mapreduce.map.resource.memory, 2Gi, 2048",
    "mapreduce.map.resource.memory-mb, 3 G, 2861"
  })
  void aContainerGrowsWithItsHeap(String key, String value, int before) {
    conf.set(key, value);

    long heap = YarnShape.apply(conf, 2000, "", ROOM);

    assertThat(heap >> 20).isGreaterThan(2000).isLessThan(conf.getInt(key, 0));
    assertThat(conf.getInt(key, 0)).isGreaterThan(before + 1500);
  }
}
