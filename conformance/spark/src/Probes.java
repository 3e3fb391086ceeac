import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.streaming.CheckpointReader;
import org.apache.spark.streaming.api.java.JavaDStream;
import scala.Tuple2;

/** What Spark does where Millrace differs on purpose, and a case cannot show it. */
final class Probes {
  private static final List<String> seen = new CopyOnWriteArrayList<>();

  private interface Probe {
    void run(ManualRun run) throws Exception;
  }

  static Map<String, String> run(JavaSparkContext spark, Path folder) {
    Map<String, Probe> probes =
        Map.of(
            "no checkpoint folder", Probes::noCheckpoint,
            "array keys", Probes::arrayKeys,
            "late ticks", Probes::lateTicks,
            "old files", run -> oldFiles(run, Files.createTempDirectory(folder, "input")),
            "queue recovery", run -> queueRecovery(run, Files.createTempDirectory(folder, "checkpoint")));
    Map<String, String> results = new TreeMap<>();
    // In a fixed order: once "queue recovery" has set a checkpoint folder, Spark keeps it for the probes after it.
    new TreeMap<>(probes).forEach((name, probe) -> results.put(name, outcome(probe, new ManualRun(spark))));
    return results;
  }

  private static String outcome(Probe probe, ManualRun run) {
    seen.clear();
    try {
      probe.run(run);
      return String.join(" ", seen);
    } catch (Exception thrown) {
      Throwable cause = thrown;
      while (cause.getCause() != null) cause = cause.getCause();
      return "throws " + cause.getMessage();
    }
  }

  private static JavaDStream<Long> numbers(ManualRun run) {
    return run.context.queueStream(new LinkedList<>(List.of(run.context.sparkContext().parallelize(List.of(1L)))));
  }

  private static void noCheckpoint(ManualRun run) throws Exception {
    numbers(run)
        .mapToPair(number -> Functions.pair(number, number))
        .<Long>updateStateByKey((values, state) -> state)
        .print();
    run.finish(1);
  }

  private static void arrayKeys(ManualRun run) throws Exception {
    // Java's API hides the key's class from the check that Scala's makes, so the class is given here.
    scala.reflect.ClassTag<long[]> keys = scala.reflect.ClassTag.apply(long[].class);
    scala.reflect.ClassTag<Long> values = scala.reflect.ClassTag.apply(Long.class);
    JavaDStream<Tuple2<long[], Long>> pairs = numbers(run).map(number -> new Tuple2<>(new long[] {number}, number));
    new org.apache.spark.streaming.api.java.JavaPairDStream<>(pairs.dstream(), keys, values)
        .reduceByKey(Long::sum)
        .print();
    run.finish(1);
  }

  /** The clock jumps by five intervals at once. */
  private static void lateTicks(ManualRun run) throws Exception {
    numbers(run).foreachRDD((rdd, time) -> seen.add(String.valueOf(time.milliseconds())));
    run.finish(5);
  }

  private static void oldFiles(ManualRun run, Path input) throws Exception {
    run.clock().setTime(100_000);
    Files.setLastModifiedTime(Files.writeString(input.resolve("old"), "old\n"), FileTime.fromMillis(10_000));
    Files.setLastModifiedTime(Files.writeString(input.resolve("new"), "new\n"), FileTime.fromMillis(100_500));
    run.context.textFileStream(input.toString()).foreachRDD(rdd -> seen.addAll(rdd.collect()));
    run.finish(2);
  }

  private static void queueRecovery(ManualRun run, Path checkpoint) throws Exception {
    run.context.checkpoint(checkpoint.toString());
    numbers(run).print();
    run.finish(3);
    CheckpointReader.read(
        checkpoint.toString(), run.context.sparkContext().getConf(), new org.apache.hadoop.conf.Configuration(), false);
    seen.add("recovered");
  }
}
