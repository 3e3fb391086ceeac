package millrace.bench;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import org.apache.spark.SparkConf;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.streaming.Duration;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.api.java.JavaMapWithStateDStream;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.apache.spark.util.ManualClock;

/**
 * Runs a pipeline over one file in each batch. A manual clock stays one batch ahead of the work, so Spark
 * never waits for a tick, and plans each batch while the one before it runs.
 */
final class FedJob {
  private static final long INTERVAL_MS = 1000;

  // Static, because Spark serializes whatever an output's function captures into its checkpoint.
  private static final AtomicInteger ended = new AtomicInteger();
  private static volatile ManualClock clock;

  /** From the lines and the number of partitions, to one result for each record. */
  interface Pipeline<S> extends BiFunction<JavaDStream<String>, Integer, JavaMapWithStateDStream<String, ?, S, ?>> {}

  /** The arguments are the folders of the input, the final state and the checkpoint, and the partitions. */
  static <S> void run(String[] args, Pipeline<S> pipeline) {
    try {
      String[] files = Arrays.stream(new File(args[0]).listFiles()).map(File::getPath).sorted().toArray(String[]::new);
      var context = new JavaStreamingContext(configuration(), new Duration(INTERVAL_MS));
      context.checkpoint(args[2]);
      var lines = new JavaDStream<>(new FilePerBatch(context.ssc(), files), FilePerBatch.LINES);
      feed(context, pipeline.apply(lines, Integer.parseInt(args[3])), files.length, args[1]);
    } catch (Throwable error) {
      error.printStackTrace();
      // Spark's threads would keep the JVM alive.
      Runtime.getRuntime().halt(1);
    }
  }

  private static SparkConf configuration() throws ClassNotFoundException {
    return new SparkConf()
        .setAppName("bench")
        .set("spark.driver.host", "127.0.0.1")
        .set("spark.streaming.clock", ManualClock.class.getName())
        // Kryo writes the name of an unregistered class, and there is a StateInfo for every key.
        .registerKryoClasses(
            new Class<?>[] {
              Class.forName("org.apache.spark.streaming.rdd.MapWithStateRDDRecord"),
              Class.forName("org.apache.spark.streaming.util.OpenHashMapBasedStateMap"),
              Class.forName("org.apache.spark.streaming.util.OpenHashMapBasedStateMap$StateInfo"),
            });
  }

  private static <S> void feed(
      JavaStreamingContext context, JavaMapWithStateDStream<String, ?, S, ?> results, int batches, String stateFolder)
      throws InterruptedException {
    clock = (ManualClock) context.ssc().scheduler().clock();
    results.foreachRDD(
        rdd -> {
          if (ended.get() + 1 < batches) clock.advance(INTERVAL_MS);
          // When a checkpoint is due, the action returns only once it is written.
          System.out.println("batch " + rdd.count());
          ended.incrementAndGet();
        });
    // An RDD that no action reads costs nothing, so only the last batch pays for a snapshot.
    results
        .stateSnapshots()
        .foreachRDD(
            snapshot -> {
              if (ended.get() < batches) return;
              writeState(snapshot, stateFolder);
              Runtime.getRuntime().halt(0);
            });
    context.start();
    clock.advance(INTERVAL_MS);
    context.awaitTermination();
  }

  private static <S> void writeState(JavaPairRDD<String, S> snapshot, String folder) {
    snapshot.foreachPartition(
        pairs -> {
          try (var out = Files.newBufferedWriter(Path.of(folder, "state-" + TaskContext.getPartitionId()))) {
            while (pairs.hasNext()) {
              var pair = pairs.next();
              out.write("{\"key\":\"" + pair._1() + "\",\"value\":" + pair._2() + "}\n");
            }
          }
        });
  }
}
