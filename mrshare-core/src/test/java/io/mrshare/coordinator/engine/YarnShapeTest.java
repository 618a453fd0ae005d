package io.mrshare.coordinator.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.plan.cost.Capacity;
import io.mrshare.plan.cost.Shape;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class YarnShapeTest {
  private static final Capacity ROOM = new Capacity(false, 8, 4, 8192, 8192);

  private final JobConf conf = new JobConf();

  @ParameterizedTest
  @CsvSource({
    "mapreduce.admin.map.child.java.opts, -Dfile.encoding=GBK",
    "mapreduce.admin.user.env, TZ=Asia/Tokyo",
    "mapreduce.admin.user.env.TZ, Asia/Tokyo",
    "yarn.app.mapreduce.am.env, TZ=Asia/Tokyo",
    "yarn.app.mapreduce.am.command-opts, -Duser.timezone=Asia/Tokyo"
  })
  void tasksStayOutOfAMasterThatDiffersFromTheirContainer(String key, String value) {
    assertThat(YarnShape.fitsMaster(conf)).isTrue();

    conf.set(key, value);

    assertThat(YarnShape.fitsMaster(conf)).isFalse();
  }

  @Test
  void aMasterGetsTheSitesOptionsForTasks() {
    conf.set(MRJobConfig.MAPRED_MAP_ADMIN_JAVA_OPTS, "-Dfile.encoding=GBK");
    conf.set(MRJobConfig.MAPRED_REDUCE_ADMIN_JAVA_OPTS, "-Dfile.encoding=GBK");
    assertThat(YarnShape.fitsMaster(conf)).isTrue();

    YarnShape.apply(conf, new Shape(Shape.Kind.ONE_JVM, 1), 0, "", ROOM);

    assertThat(conf.get(MRJobConfig.MR_AM_COMMAND_OPTS)).contains("-Dfile.encoding=GBK");
  }

  @ParameterizedTest
  @CsvSource({
    "CONTAINERS, mapreduce.map.resource.memory-mb, 512, 1024",
    "CONTAINERS, mapreduce.map.resource.memory, 2Gi, 2048",
    "CONTAINERS, mapreduce.map.resource.memory-mb, 3 G, 2861",
    "ONE_JVM, yarn.app.mapreduce.am.resource.memory-mb, 1536, 1536"
  })
  void aContainerGrowsWithItsHeap(Shape.Kind kind, String key, String value, int before) {
    conf.set(key, value);

    long heap = YarnShape.apply(conf, new Shape(kind, 1), 2000, "", ROOM);

    assertThat(heap >> 20).isGreaterThan(2000).isLessThan(conf.getInt(key, 0));
    assertThat(conf.getInt(key, 0)).isGreaterThan(before + 1500);
  }
}
