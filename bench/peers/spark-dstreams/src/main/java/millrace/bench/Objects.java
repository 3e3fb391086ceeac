package millrace.bench;

import org.apache.spark.api.java.Optional;
import org.apache.spark.streaming.State;
import org.apache.spark.streaming.StateSpec;
import org.apache.spark.util.StatCounter;

public final class Objects {
  public static void main(String[] args) {
    FedJob.run(
        (lines, partitions) -> {
          var means = lines.mapToPair(Pairs::parse).mapWithState(StateSpec.function(Objects::add).numPartitions(partitions));
          means.foreachRDD(rdd -> rdd.count());
          FedJob.writeAtEnd(means.stateSnapshots(), Objects::toJson);
        });
  }

  private static Double add(String key, Optional<Long> value, State<StatCounter> state) {
    var counter = (state.exists() ? state.get() : new StatCounter()).merge(value.get().doubleValue());
    state.update(counter);
    return counter.mean();
  }

  private static String toJson(StatCounter counter) {
    long count = counter.count();
    return StateFile.statCounter(count, counter.mean(), counter.popVariance() * count, counter.max(), counter.min());
  }
}
