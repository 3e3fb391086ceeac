package millrace.bench;

import java.util.Arrays;
import scala.Tuple2;

public final class Words {
  public static void main(String[] args) {
    FedJob.run(
        (lines, partitions) -> {
          var ones = lines.flatMap(line -> Arrays.asList(line.split(" ")).iterator()).mapToPair(word -> new Tuple2<>(word, 1L));
          Pairs.counts(ones, partitions).foreachRDD(rdd -> rdd.count());
        });
  }
}
