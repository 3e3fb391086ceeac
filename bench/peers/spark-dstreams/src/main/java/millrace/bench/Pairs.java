package millrace.bench;

import java.util.List;
import org.apache.spark.api.java.Optional;
import org.apache.spark.api.java.StorageLevels;
import org.apache.spark.streaming.api.java.JavaPairDStream;
import scala.Tuple2;

final class Pairs {
  static Tuple2<String, Long> parse(String line) {
    int comma = line.indexOf(',');
    return new Tuple2<>(line.substring(0, comma), Long.parseLong(line, comma + 1, line.length(), 10));
  }

  /** The sums for all time. They are kept as objects: by default, Spark serializes all of them in every batch. */
  static <K> JavaPairDStream<K, Long> totals(JavaPairDStream<K, Long> pairs, int partitions) {
    JavaPairDStream<K, Long> totals = pairs.updateStateByKey(Pairs::total, partitions);
    if (!Boolean.getBoolean("bench.serializedState")) totals.persist(StorageLevels.MEMORY_ONLY);
    FedJob.writeAtEnd(totals, sum -> sum);
    return totals;
  }

  /** Both steps have the same partitioner, so there is one shuffle. */
  static <K> JavaPairDStream<K, Long> counts(JavaPairDStream<K, Long> ones, int partitions) {
    return totals(ones.reduceByKey(Long::sum, partitions), partitions);
  }

  private static Optional<Long> total(List<Long> values, Optional<Long> state) {
    if (values.isEmpty()) return state;
    long sum = state.orElse(0L);
    for (long value : values) sum += value;
    return Optional.of(sum);
  }
}
