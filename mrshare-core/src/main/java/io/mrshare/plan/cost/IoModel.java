package io.mrshare.plan.cost;

/**
 * The cost model of Nykiel et al., "Sharing across Multiple MapReduce Jobs" (section 6), plus the
 * start-up of the job and its map tasks. Costs are seconds of work, not of waiting.
 */
public record IoModel(Machine machine) {
  /** T_read + T_sort + T_tr + start-up. */
  public double seconds(Load load) {
    return sharedSeconds(load)
        + sortSeconds(load.shuffleBytes(), passes(load))
        + machine.transferSecondsPerByte() * load.shuffleBytes();
  }

  /** What a group pays once and separate jobs each pay: the paper's f, with start-up added. */
  public double sharedSeconds(Load load) {
    return machine.readSecondsPerByte() * load.inputBytes()
        + machine.jobStartSeconds()
        + machine.taskStartSeconds() * load.maps();
  }

  /** Each pass writes and reads the data once. */
  public double sortSeconds(double bytes, int passes) {
    return 2 * machine.localSecondsPerByte() * bytes * passes;
  }

  /** The paper's p: merge passes over a map task's spills, then over the maps' outputs. */
  public int passes(Load load) {
    return passes(load, (double) machine.sortBufferBytes());
  }

  int passes(Load load, double bufferBytes) {
    double spills = load.shuffleBytes() / Math.max(1, load.maps()) / bufferBytes;
    return mergePasses(spills) + mergePasses(load.maps());
  }

  private int mergePasses(double runs) {
    int passes = 0;
    for (double merged = 1; merged < runs; merged *= machine.mergeFactor()) {
      passes++;
    }
    return passes;
  }
}
