package millrace.bench;

import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/** Drops a stream's results, and tells how far it has come. */
final class End<T> extends AbstractStreamOperator<Void> implements OneInputStreamOperator<T, Void> {
  private long reached = -1;

  static <T> void of(DataStream<T> results) {
    results.transform("end", Types.VOID, new End<T>()).setParallelism(results.getParallelism());
    Progress.addEnds(results.getParallelism());
  }

  @Override
  public void processElement(StreamRecord<T> result) {}

  @Override
  public void processWatermark(Watermark mark) {
    Progress.reached(reached, mark.getTimestamp());
    reached = mark.getTimestamp();
  }
}
