package millrace.bench;

import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.streaming.Duration;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.api.java.JavaPairDStream;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.apache.spark.util.ManualClock;
import org.apache.spark.util.StatCounter;

/**
 * Runs a pipeline over one file in each batch. A manual clock stays one batch ahead of the work, so Spark
 * never waits for a tick, and plans each batch while the one before it runs.
 */
final class FedJob {
  private static final long INTERVAL_MS = 1000;
  private static final int BATCHES = Harness.inputFiles().length;

  // Static, because Spark serializes whatever an output's function captures into its checkpoint.
  private static final AtomicInteger ended = new AtomicInteger();
  private static volatile ManualClock clock;

  /** Declares the outputs. When a checkpoint is due, an action returns only once it is written. */
  interface Pipeline {
    void declare(JavaDStream<String> lines, int partitions);
  }

  static void run(Pipeline pipeline) {
    Harness.run(
        () -> {
          var context = new JavaStreamingContext(configuration(), new Duration(INTERVAL_MS));
          context.checkpoint(Harness.checkpointFolder());
          clock = (ManualClock) context.ssc().scheduler().clock();
          var lines = new JavaDStream<>(new FilePerBatch(context.ssc()), FilePerBatch.LINES);
          lines.foreachRDD(rdd -> beginBatch());
          pipeline.declare(lines, Harness.partitions());
          lines.foreachRDD(rdd -> endBatch());
          context.start();
          clock.advance(INTERVAL_MS);
          context.awaitTermination();
        });
  }

  static boolean inLastBatch() {
    return ended.get() == BATCHES - 1;
  }

  /** An RDD that no action reads costs nothing, so only the last batch, which is not measured, pays for this. */
  static <K, S> void writeAtEnd(JavaPairDStream<K, S> state, Function<S, Object> toJson) {
    state.foreachRDD(
        rdd -> {
          if (!inLastBatch()) return;
          rdd.foreachPartition(
              pairs -> {
                try (var file = new StateFile()) {
                  while (pairs.hasNext()) {
                    var pair = pairs.next();
                    file.write(pair._1(), toJson.call(pair._2()));
                  }
                }
              });
        });
  }

  private static void beginBatch() {
    if (!inLastBatch()) clock.advance(INTERVAL_MS);
  }

  private static void endBatch() {
    Harness.batchEnded(FilePerBatch.linesRead.getAndSet(0));
    if (ended.incrementAndGet() == BATCHES) Runtime.getRuntime().halt(0);
  }

  private static SparkConf configuration() throws ClassNotFoundException {
    return new SparkConf()
        .setAppName("bench")
        .set("spark.streaming.clock", ManualClock.class.getName())
        // Kryo writes the name of an unregistered class, and there is a StateInfo for every key.
        .registerKryoClasses(
            new Class<?>[] {
              Class.forName("org.apache.spark.streaming.rdd.MapWithStateRDDRecord"),
              Class.forName("org.apache.spark.streaming.util.OpenHashMapBasedStateMap"),
              Class.forName("org.apache.spark.streaming.util.OpenHashMapBasedStateMap$StateInfo"),
              StatCounter.class,
              AccessLog.class,
            });
  }
}
