package millrace.bench;

import java.io.IOException;
import java.io.Serializable;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import org.apache.spark.api.java.function.ForeachPartitionFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.DataStreamWriter;
import org.apache.spark.sql.streaming.StreamingQueryListener;
import org.apache.spark.sql.streaming.Trigger;

/** Runs an aggregation over one file in each batch, back to back, emitting only the keys that a batch changes. */
final class FedQuery {
  /** Gets a key's columns, and the aggregation's buffer as the state store holds it. */
  interface StateWriter extends Serializable {
    void write(StateFile file, Row key, Row buffer) throws IOException;
  }

  /** Makes every result row, and drops it. */
  static DataStreamWriter<Row> discard(Dataset<Row> results) {
    return results.writeStream().format("noop");
  }

  static void run(Function<Dataset<String>, DataStreamWriter<Row>> query, StateWriter stateWriter) throws Exception {
    var spark =
        SparkSession.builder().appName("bench").config("spark.sql.shuffle.partitions", Harness.partitions()).getOrCreate();
    var reported = new CountDownLatch(Harness.inputFiles().length);
    spark.streams().addListener(new BatchEnds(reported));
    query
        .apply(spark.readStream().option("maxFilesPerTrigger", 1).textFile(Harness.inputFolder()))
        .outputMode("update")
        .option("checkpointLocation", Harness.checkpointFolder())
        // This trigger lists the folder once, and not for each batch.
        .trigger(Trigger.AvailableNow())
        .start()
        .awaitTermination();
    reported.await();
    writeState(spark.read().format("statestore").load(Harness.checkpointFolder()), stateWriter);
  }

  private static void writeState(Dataset<Row> state, StateWriter writer) {
    state.foreachPartition(
        (ForeachPartitionFunction<Row>)
            rows -> {
              try (var file = new StateFile()) {
                while (rows.hasNext()) {
                  Row row = rows.next();
                  writer.write(file, row.getStruct(0), row.getStruct(1));
                }
              }
            });
  }

  private static final class BatchEnds extends StreamingQueryListener {
    private final CountDownLatch reported;

    BatchEnds(CountDownLatch reported) {
      this.reported = reported;
    }

    @Override
    public void onQueryProgress(QueryProgressEvent event) {
      if (event.progress().numInputRows() == 0) return;
      Harness.batchEnded(event.progress().numInputRows());
      reported.countDown();
    }

    @Override
    public void onQueryStarted(QueryStartedEvent event) {}

    @Override
    public void onQueryTerminated(QueryTerminatedEvent event) {}
  }
}
