package millrace.bench;

import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.rdd.RDD;
import org.apache.spark.streaming.StreamingContext;
import org.apache.spark.streaming.Time;
import org.apache.spark.streaming.dstream.InputDStream;
import org.apache.spark.util.TaskCompletionListener;
import scala.Option;
import scala.reflect.ClassTag;

/**
 * Gives each batch the next file, with a split for each core. textFileStream would list a folder and broadcast
 * Hadoop's configuration for every batch, and read a file of this size in a single task.
 */
final class FilePerBatch extends InputDStream<String> {
  static final ClassTag<String> LINES = ClassTag.apply(String.class);
  /** Tasks run in the driver's JVM, so they can add to it. */
  static final AtomicLong linesRead = new AtomicLong();

  private static final String[] files = Harness.inputFiles();
  private int next = 0;

  FilePerBatch(StreamingContext context) {
    super(context, LINES);
  }

  @Override
  public Option<RDD<String>> compute(Time time) {
    String file = files[next++];
    var halves = JavaSparkContext.fromSparkContext(context().sparkContext()).parallelize(List.of(0, 1), 2);
    return Option.apply(halves.flatMap(half -> counted(new Lines(file, half, 2))).rdd());
  }

  private static Lines counted(Lines lines) {
    TaskContext.get().addTaskCompletionListener((TaskCompletionListener) task -> linesRead.addAndGet(lines.count()));
    return lines;
  }

  @Override
  public void start() {}

  @Override
  public void stop() {}
}
