import java.util.ArrayList;
import java.util.LinkedList;
import java.util.List;
import java.util.Queue;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.Optional;
import org.apache.spark.api.java.function.Function2;
import org.apache.spark.api.java.function.Function3;
import org.apache.spark.api.java.function.Function4;
import org.apache.spark.streaming.Duration;
import org.apache.spark.streaming.State;
import org.apache.spark.streaming.StateSpec;
import org.apache.spark.streaming.Time;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.api.java.JavaMapWithStateDStream;
import org.apache.spark.streaming.api.java.JavaPairDStream;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import scala.Tuple2;

/** Builds a case's streams. pipeline.ts does the same on Millrace. */
final class Streams {
  static JavaPairDStream<Long, Long> build(JavaStreamingContext context, Case each) {
    Keys keys = new Keys(each.keys());
    List<JavaPairDStream<Object, Long>> streams = new ArrayList<>();
    for (long[][][] input : each.inputs()) {
      Queue<JavaRDD<Tuple2<Object, Long>>> queue = new LinkedList<>();
      for (long[][] batch : input) queue.add(context.sparkContext().parallelize(Functions.pairs(keys, batch), 1));
      streams.add(JavaPairDStream.fromJavaDStream(context.queueStream(queue)));
    }
    for (Case.Step step : each.steps()) {
      JavaPairDStream<Object, Long> stream = streams.get(step.from());
      JavaPairDStream<Object, Long> other = step.other() < 0 ? null : streams.get(step.other());
      if (step.onRDD()) streams.add(transform(keys, step, stream, other));
      else if (step.window() > 0) streams.add(window(keys, step, stream));
      else streams.add(apply(context, keys, step, stream, other));
    }
    return streams.get(streams.size() - 1).mapToPair(pair -> Functions.withPlace(keys, pair));
  }

  private static JavaPairDStream<Object, Long> transform(
      Keys keys, Case.Step step, JavaPairDStream<Object, Long> stream, JavaPairDStream<Object, Long> other) {
    if (other == null) {
      return stream.transformToPair((rdd, time) -> Rdds.apply(keys, step, rdd, null, time.milliseconds() / 1000));
    }
    Function3<JavaPairRDD<Object, Long>, JavaPairRDD<Object, Long>, Time, JavaPairRDD<Object, Long>> both =
        (left, right, time) -> Rdds.apply(keys, step, left, right, time.milliseconds() / 1000);
    return stream.transformWithToPair(other, both);
  }

  private static JavaPairDStream<Object, Long> apply(
      JavaStreamingContext context,
      Keys keys,
      Case.Step step,
      JavaPairDStream<Object, Long> stream,
      JavaPairDStream<Object, Long> other) {
    int n = step.n();
    return switch (step.op()) {
      case "map" -> JavaPairDStream.fromJavaDStream(stream.map(pair -> Functions.rekey(keys, pair, n)));
      case "mapToPair" -> stream.mapToPair(pair -> Functions.rekey(keys, pair, n));
      case "flatMap" -> stream.flatMapToPair(pair -> Functions.spread(keys, pair));
      case "filter" -> stream.filter(pair -> pair._2() % n != 0);
      case "mapPartitions" -> stream.mapPartitionsToPair(pairs -> Functions.rekeyAll(keys, pairs, n));
      case "glom" -> stream.glom().flatMapToPair(List::iterator);
      case "repartition" -> stream.repartition(n - 1);
      case "cache" -> stream.cache();
      case "count" -> keyed(keys, stream.count());
      case "countByValue" -> stream.map(Tuple2::_1).countByValue();
      case "reduce" -> keyed(keys, stream.map(Tuple2::_2).reduce(Long::sum));
      case "mapValues" -> stream.mapValues(value -> Functions.mix(value, n));
      case "flatMapValues" -> stream.flatMapValues(Functions::repeat);
      case "reduceByKey" -> stream.reduceByKey(Long::sum);
      case "groupByKey" -> stream.groupByKey().mapValues(Functions::digest);
      case "orderValues" -> stream.groupByKey().flatMapValues(values -> Functions.ascending(values).iterator());
      case "combineByKey" ->
          stream.combineByKey(
              value -> value + 100, (sum, value) -> sum + value + 100, Long::sum, new HashPartitioner(2));
      case "union" -> stream.union(other);
      case "cogroup" ->
          stream
              .cogroup(other)
              .mapValues(both -> Functions.mix(Functions.digest(both._1()), Functions.digest(both._2())));
      case "join" -> stream.join(other).mapValues(both -> Functions.mix(both._1(), both._2()));
      case "leftOuterJoin" ->
          stream.leftOuterJoin(other).mapValues(both -> Functions.mix(both._1(), Functions.side(both._2())));
      case "rightOuterJoin" ->
          stream.rightOuterJoin(other).mapValues(both -> Functions.mix(Functions.side(both._1()), both._2()));
      case "fullOuterJoin" ->
          stream
              .fullOuterJoin(other)
              .mapValues(both -> Functions.mix(Functions.side(both._1()), Functions.side(both._2())));
      case "updateStateByKey" -> updateState(context, keys, step, stream);
      case "mapWithState" -> JavaPairDStream.fromJavaDStream(mapWithState(context, keys, step, stream));
      case "stateSnapshots" -> mapWithState(context, keys, step, stream).stateSnapshots();
      default -> throw new IllegalArgumentException("There is no step " + step.op());
    };
  }

  private static JavaPairDStream<Object, Long> window(Keys keys, Case.Step step, JavaPairDStream<Object, Long> stream) {
    Duration window = ManualRun.batches(step.window());
    Duration slide = step.slide() == null ? stream.dstream().slideDuration() : ManualRun.batches(step.slide());
    Function2<Long, Long, Long> subtract = (a, b) -> a - b;
    return switch (step.op()) {
      case "window" -> step.slide() == null ? stream.window(window) : stream.window(window, slide);
      case "countByWindow" -> keyed(keys, stream.countByWindow(window, slide));
      case "countByValueAndWindow" -> stream.map(Tuple2::_1).countByValueAndWindow(window, slide);
      case "groupByKeyAndWindow" -> stream.groupByKeyAndWindow(window, slide).mapValues(Functions::digest);
      case "reduceByWindow" -> keyed(keys, stream.map(Tuple2::_2).reduceByWindow(Math::max, window, slide));
      case "reduceByWindow+inverse" ->
          keyed(keys, stream.map(Tuple2::_2).reduceByWindow(Long::sum, subtract, window, slide));
      case "reduceByKeyAndWindow" -> stream.reduceByKeyAndWindow(Long::sum, window, slide);
      case "reduceByKeyAndWindow+inverse" -> stream.reduceByKeyAndWindow(Long::sum, subtract, window, slide);
      case "reduceByKeyAndWindow+inverse+filter" ->
          stream
              .mapValues(value -> value + 1)
              .reduceByKeyAndWindow(Long::sum, subtract, window, slide, 1, pair -> pair._2() != 0);
      default -> throw new IllegalArgumentException("There is no window step " + step.op());
    };
  }

  private static JavaPairDStream<Object, Long> updateState(
      JavaStreamingContext context, Keys keys, Case.Step step, JavaPairDStream<Object, Long> stream) {
    int n = step.n();
    Function2<List<Long>, Optional<Long>, Optional<Long>> update = (values, state) -> Functions.update(values, state, n);
    if (step.initial().length == 0) return stream.updateStateByKey(update);
    return stream.updateStateByKey(update, new HashPartitioner(1), initial(context, keys, step));
  }

  private static JavaMapWithStateDStream<Object, Long, Long, Tuple2<Object, Long>> mapWithState(
      JavaStreamingContext context, Keys keys, Case.Step step, JavaPairDStream<Object, Long> stream) {
    Function4<Time, Object, Optional<Long>, State<Long>, Optional<Tuple2<Object, Long>>> track = Functions::track;
    StateSpec<Object, Long, Long, Tuple2<Object, Long>> spec = StateSpec.function(track);
    if (step.initial().length > 0) spec = spec.initialState(initial(context, keys, step));
    if (step.timeout() != null) spec = spec.timeout(ManualRun.batches(step.timeout()));
    JavaMapWithStateDStream<Object, Long, Long, Tuple2<Object, Long>> mapped = stream.mapWithState(spec);
    // Spark looks for timeouts only when it checkpoints.
    if (step.timeout() != null && !step.lazyTimeouts()) mapped.checkpoint(stream.dstream().slideDuration());
    return mapped;
  }

  private static JavaPairRDD<Object, Long> initial(JavaStreamingContext context, Keys keys, Case.Step step) {
    return context.sparkContext().parallelizePairs(Functions.pairs(keys, step.initial()));
  }

  private static JavaPairDStream<Object, Long> keyed(Keys keys, JavaDStream<Long> numbers) {
    return numbers.mapToPair(number -> Functions.pair(keys.at(0), number));
  }
}
