package millrace.bench;

import org.apache.spark.rdd.RDD;
import org.apache.spark.streaming.StreamingContext;
import org.apache.spark.streaming.Time;
import org.apache.spark.streaming.dstream.InputDStream;
import scala.Option;
import scala.reflect.ClassTag;

/**
 * Gives each batch the next file, with a split for each core. textFileStream would choose files by their
 * modification times, and read one of this size in a single task.
 */
final class FilePerBatch extends InputDStream<String> {
  static final ClassTag<String> LINES = ClassTag.apply(String.class);

  private final String[] files;
  private int next = 0;

  FilePerBatch(StreamingContext context, String[] files) {
    super(context, LINES);
    this.files = files;
  }

  @Override
  public Option<RDD<String>> compute(Time time) {
    var spark = context().sparkContext();
    return Option.apply(spark.textFile(files[next++], spark.defaultParallelism()));
  }

  @Override
  public void start() {}

  @Override
  public void stop() {}
}
