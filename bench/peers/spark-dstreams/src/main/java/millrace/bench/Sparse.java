package millrace.bench;

import org.apache.spark.api.java.Optional;
import org.apache.spark.streaming.State;
import org.apache.spark.streaming.StateSpec;

public final class Sparse {
  public static void main(String[] args) {
    FedJob.run(
        (lines, partitions) -> {
          var sums = lines.mapToPair(Pairs::parse).mapWithState(StateSpec.function(Sparse::add).numPartitions(partitions));
          sums.foreachRDD(rdd -> rdd.count());
          FedJob.writeAtEnd(sums.stateSnapshots(), sum -> sum);
        });
  }

  private static Long add(String key, Optional<Long> value, State<Long> state) {
    Long sum = (state.exists() ? state.get() : 0L) + value.get();
    state.update(sum);
    return sum;
  }
}
