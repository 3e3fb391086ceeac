import java.util.List;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function;
import scala.Tuple2;

/** The steps that run inside a transform. */
final class Rdds {
  static <K> JavaPairRDD<K, Long> sorted(
      JavaPairRDD<K, Long> rdd, Function<Tuple2<K, Long>, Long> rank, boolean ascending) {
    return JavaPairRDD.fromJavaRDD(rdd.map(pair -> pair).sortBy(rank, ascending, 1));
  }

  static JavaPairRDD<Object, Long> apply(
      Keys keys, Case.Step step, JavaPairRDD<Object, Long> rdd, JavaPairRDD<Object, Long> other, long batch) {
    int n = step.n();
    return switch (step.op()) {
      case "map" -> JavaPairRDD.fromJavaRDD(rdd.map(pair -> Functions.rekey(keys, pair, n)));
      case "mapToPair" -> rdd.mapToPair(pair -> Functions.rekey(keys, pair, n));
      case "flatMap" -> rdd.flatMapToPair(pair -> Functions.spread(keys, pair));
      case "filter" -> rdd.filter(pair -> pair._2() % n != 0);
      case "mapPartitions" -> rdd.mapPartitionsToPair(pairs -> Functions.rekeyAll(keys, pairs, n));
      case "glom" -> rdd.glom().flatMapToPair(List::iterator);
      case "repartition" -> rdd.repartition(n - 1);
      case "mapValues" -> rdd.mapValues(value -> Functions.mix(value, n));
      case "flatMapValues" -> rdd.flatMapValues(Functions::repeat);
      case "reduceByKey" -> rdd.reduceByKey(Long::sum);
      case "groupByKey" -> rdd.groupByKey().mapValues(Functions::digest);
      case "combineByKey" ->
          rdd.combineByKey(value -> value + 100, (sum, value) -> sum + value + 100, Long::sum, 2);
      case "union" -> rdd.union(other);
      case "cogroup" ->
          rdd.cogroup(other).mapValues(both -> Functions.mix(Functions.digest(both._1()), Functions.digest(both._2())));
      case "join" -> rdd.join(other).mapValues(both -> Functions.mix(both._1(), both._2()));
      case "leftOuterJoin" ->
          rdd.leftOuterJoin(other).mapValues(both -> Functions.mix(both._1(), Functions.side(both._2())));
      case "rightOuterJoin" ->
          rdd.rightOuterJoin(other).mapValues(both -> Functions.mix(Functions.side(both._1()), both._2()));
      case "fullOuterJoin" ->
          rdd.fullOuterJoin(other).mapValues(both -> Functions.mix(Functions.side(both._1()), Functions.side(both._2())));
      case "keys" -> rdd.keys().mapToPair(key -> Functions.pair(key, n));
      case "values" -> rdd.values().mapToPair(value -> Functions.pair(keys.at(value % n), value));
      case "distinct" -> rdd.mapValues(value -> value % n).distinct();
      case "sortBy" ->
          sorted(rdd, pair -> Functions.code(Functions.withPlace(keys, pair)), n % 2 == 0)
              .mapPartitionsToPair(Functions::rank);
      case "parallelize" -> {
        List<Tuple2<Object, Long>> items = Functions.pairs(keys, step.initial());
        yield rdd.union(JavaSparkContext.fromSparkContext(rdd.context()).parallelizePairs(items));
      }
      case "time" -> rdd.mapValues(value -> value + batch);
      default -> throw new IllegalArgumentException("There is no RDD step " + step.op());
    };
  }
}
