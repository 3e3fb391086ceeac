package millrace.bench;

import java.io.Serializable;
import java.util.Comparator;
import org.apache.spark.api.java.StorageLevels;
import scala.Tuple2;

public final class Logs {
  private static final Sizes sizes = new Sizes();
  private static final Comparator<Tuple2<String, Long>> BY_COUNT =
      (Comparator<Tuple2<String, Long>> & Serializable) (a, b) -> Long.compare(a._2(), b._2());

  public static void main(String[] args) {
    FedJob.run(
        (lines, partitions) -> {
          // A stream's cache() would serialize them.
          var requests = lines.map(AccessLog::parse).persist(StorageLevels.MEMORY_ONLY);
          requests.foreachRDD(rdd -> report(rdd.aggregate(new Sizes(), Sizes::add, Sizes::merge)));
          Pairs.counts(requests.mapToPair(request -> new Tuple2<>(request.responseCode, 1L)), 1)
              .foreachRDD(rdd -> System.out.println("codes " + rdd.collect()));
          Pairs.counts(requests.mapToPair(request -> new Tuple2<>(request.endpoint, 1L)), partitions)
              .foreachRDD(rdd -> System.out.println("endpoints " + rdd.top(10, BY_COUNT)));
          Pairs.counts(requests.mapToPair(request -> new Tuple2<>(request.ipAddress, 1L)), partitions)
              .filter(client -> client._2() > 10)
              .foreachRDD(rdd -> System.out.println("clients " + rdd.count()));
        });
  }

  private static void report(Sizes batch) throws Exception {
    System.out.println("sizes " + sizes.merge(batch));
    if (!FedJob.inLastBatch()) return;
    try (var file = new StateFile()) {
      file.write("sizes", sizes);
    }
  }
}
