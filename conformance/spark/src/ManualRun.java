import java.util.LinkedList;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.streaming.Duration;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.apache.spark.util.ManualClock;

/** A streaming context whose batch times are 1000, 2000 and so on. */
final class ManualRun {
  /** Static, because a checkpoint serializes the function that counts. */
  private static final AtomicInteger finished = new AtomicInteger();

  final JavaStreamingContext context;

  ManualRun(JavaSparkContext spark) {
    context = new JavaStreamingContext(spark, batches(1));
  }

  static Duration batches(int count) {
    return Durations.seconds(count);
  }

  ManualClock clock() {
    return (ManualClock) context.ssc().scheduler().clock();
  }

  /** Starts the context, runs so many batches, and stops it. Throws what a batch threw. */
  void finish(int count) throws InterruptedException {
    finished.set(0);
    // Outputs run in the order declared, so this one marks the end of a batch.
    context.queueStream(new LinkedList<JavaRDD<Long>>()).foreachRDD(rdd -> finished.incrementAndGet());
    try {
      context.start();
      clock().advance(batches(count).milliseconds());
      do context.awaitTerminationOrTimeout(5);
      while (finished.get() < count);
    } finally {
      context.stop(false);
    }
  }
}
