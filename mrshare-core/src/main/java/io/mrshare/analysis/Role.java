package io.mrshare.analysis;

/** What Hadoop calls on a job's class, by name and descriptor. Empty text stands for no method. */
public enum Role {
  MAPPER("Mapper", "map(Ljava/lang/Object;Ljava/lang/Object;"),
  REDUCER("Reducer", "reduce(Ljava/lang/Object;Ljava/lang/Iterable;"),
  OLD_MAPPER("", "map(Ljava/lang/Object;Ljava/lang/Object;"),
  OLD_REDUCER("", "reduce(Ljava/lang/Object;Ljava/util/Iterator;"),
  PARTITIONER;

  final String run;
  final String setUp;
  final String each;
  final String cleanUp;

  Role(String base, String start) {
    String context = "Lorg/apache/hadoop/mapreduce/" + base + "$Context;)V";
    boolean old = base.isEmpty();
    run = old ? "" : "run(" + context;
    setUp = old ? "" : "setup(" + context;
    each =
        start
            + (old
                ? "Lorg/apache/hadoop/mapred/OutputCollector;Lorg/apache/hadoop/mapred/Reporter;)V"
                : context);
    cleanUp = old ? "close()V" : "cleanup(" + context;
  }

  Role() {
    run = "";
    setUp = "";
    each = "getPartition(Ljava/lang/Object;Ljava/lang/Object;I)I";
    cleanUp = "";
  }
}
