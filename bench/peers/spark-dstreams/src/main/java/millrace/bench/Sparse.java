package millrace.bench;

import org.apache.spark.api.java.Optional;
import org.apache.spark.streaming.State;
import org.apache.spark.streaming.StateSpec;
import scala.Tuple2;

/** A running sum for each key. */
public final class Sparse {
  public static void main(String[] args) {
    FedJob.run(
        args,
        (lines, partitions) ->
            lines
                .mapToPair(Sparse::parse)
                .mapWithState(StateSpec.function(Sparse::add).numPartitions(partitions)));
  }

  private static Tuple2<String, Long> parse(String line) {
    int comma = line.indexOf(',');
    return new Tuple2<>(line.substring(0, comma), Long.parseLong(line, comma + 1, line.length(), 10));
  }

  private static Long add(String key, Optional<Long> value, State<Long> state) {
    Long sum = (state.exists() ? state.get() : 0L) + value.get();
    state.update(sum);
    return sum;
  }
}
