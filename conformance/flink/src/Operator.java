import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.apache.flink.api.common.ExecutionConfig;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.api.java.functions.KeySelector;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.transformations.OneInputTransformation;
import org.apache.flink.streaming.api.transformations.TimestampsAndWatermarksTransformation;
import org.apache.flink.streaming.api.transformations.TwoInputTransformation;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.operators.TimestampsAndWatermarksOperatorFactory;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.util.AbstractStreamOperatorTestHarness;
import org.apache.flink.streaming.util.KeyedOneInputStreamOperatorTestHarness;
import org.apache.flink.streaming.util.KeyedTwoInputStreamOperatorTestHarness;
import org.apache.flink.streaming.util.OneInputStreamOperatorTestHarness;
import org.apache.flink.streaming.util.TwoInputStreamOperatorTestHarness;
import org.apache.flink.util.OutputTag;

/**
 * The operator that the DataStream API made for a stream, in Flink's test harness. A running job would emit watermarks
 * by the wall clock. The harness lets them come exactly at the end of each batch.
 */
@SuppressWarnings("unchecked")
final class Operator implements AutoCloseable {
  static final OutputTag<Event> LATE = new OutputTag<>("late", Event.TYPE);
  private static final long WATERMARK_INTERVAL = 1000;

  private final AbstractStreamOperatorTestHarness<Event> harness;
  private final long[] received = {Batch.NO_WATERMARK, Batch.NO_WATERMARK};
  private long emitted = Batch.NO_WATERMARK;

  Operator(DataStream<Event> stream) throws Exception {
    harness = harnessFor(stream.getTransformation());
    ExecutionConfig config = harness.getExecutionConfig();
    config.setAutoWatermarkInterval(WATERMARK_INTERVAL);
    harness.setup(Event.TYPE.createSerializer(config.getSerializerConfig()));
    harness.open();
  }

  private static AbstractStreamOperatorTestHarness<Event> harnessFor(Transformation<Event> made) throws Exception {
    if (made instanceof TimestampsAndWatermarksTransformation<Event> source) {
      return new OneInputStreamOperatorTestHarness<>(
          new TimestampsAndWatermarksOperatorFactory<>(source.getWatermarkStrategy(), true));
    }
    if (made instanceof OneInputTransformation<?, Event> one) {
      if (one.getStateKeySelector() == null) {
        return new OneInputStreamOperatorTestHarness<Event, Event>(one.getOperatorFactory(), 1, 1, 0);
      }
      return new KeyedOneInputStreamOperatorTestHarness<>(
          one.getOperatorFactory(),
          (KeySelector<Event, Object>) one.getStateKeySelector(),
          (TypeInformation<Object>) one.getStateKeyType());
    }
    var two = (TwoInputTransformation<Event, Event, Event>) made;
    if (two.getStateKeySelector1() == null) return new TwoInputStreamOperatorTestHarness<>(two.getOperator());
    return new KeyedTwoInputStreamOperatorTestHarness<>(
        two.getOperator(),
        (KeySelector<Event, Object>) two.getStateKeySelector1(),
        (KeySelector<Event, Object>) two.getStateKeySelector2(),
        (TypeInformation<Object>) two.getStateKeyType());
  }

  /** Gives the operator the records of each input, and then each watermark that has moved. */
  void feed(Batch... inputs) throws Exception {
    for (int input = 0; input < inputs.length; input++) {
      for (Event event : inputs[input].events()) send(input, new StreamRecord<>(event, event.time));
    }
    for (int input = 0; input < inputs.length; input++) {
      if (inputs[input].watermark() <= received[input]) continue;
      received[input] = inputs[input].watermark();
      sendWatermark(input);
    }
  }

  private void send(int input, StreamRecord<Event> record) throws Exception {
    if (!(harness instanceof TwoInputStreamOperatorTestHarness)) oneInput().processElement(record);
    else if (input == 0) twoInputs().processElement1(record);
    else twoInputs().processElement2(record);
  }

  void sendWatermark(int input) throws Exception {
    Watermark watermark = new Watermark(received[input]);
    if (!(harness instanceof TwoInputStreamOperatorTestHarness)) oneInput().processWatermark(watermark);
    else if (input == 0) twoInputs().processWatermark1(watermark);
    else twoInputs().processWatermark2(watermark);
  }

  /** Lets the period of Flink's watermark generator pass once. */
  void tick() throws Exception {
    harness.setProcessingTime(Math.max(0, harness.getProcessingTime()) + WATERMARK_INTERVAL);
  }

  /** The last watermark that the operator has passed on. */
  long watermark() {
    return emitted;
  }

  /** The records and watermarks that have come out since the last `takeOutput`. */
  Queue<Object> output() {
    return harness.getOutput();
  }

  Batch takeOutput() {
    List<Event> events = take(harness.getOutput());
    return new Batch(events, emitted);
  }

  List<Event> takeLate() {
    return take(harness.getSideOutput(LATE));
  }

  private List<Event> take(Queue<?> queue) {
    List<Event> events = new ArrayList<>();
    while (queue != null && !queue.isEmpty()) {
      Object next = queue.remove();
      if (next instanceof StreamRecord<?> record) events.add(((Event) record.getValue()).at(record.getTimestamp()));
      else emitted = ((Watermark) next).getTimestamp();
    }
    return events;
  }

  private OneInputStreamOperatorTestHarness<Event, Event> oneInput() {
    return (OneInputStreamOperatorTestHarness<Event, Event>) harness;
  }

  private TwoInputStreamOperatorTestHarness<Event, Event, Event> twoInputs() {
    return (TwoInputStreamOperatorTestHarness<Event, Event, Event>) harness;
  }

  @Override
  public void close() throws Exception {
    harness.close();
  }
}
