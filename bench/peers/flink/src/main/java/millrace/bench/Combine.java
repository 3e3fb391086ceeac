package millrace.bench;

import java.io.Serializable;
import java.util.HashMap;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.functions.KeySelector;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/**
 * Combines records by key before the shuffle, as reduceByKey does and the DataStream API does not. It lets go of them
 * at the end of each file, and before each checkpoint, so that it needs no state of its own.
 */
final class Combine<T, K, A> extends AbstractStreamOperator<Tuple2<K, A>>
    implements OneInputStreamOperator<T, Tuple2<K, A>> {
  interface Create<A> extends Serializable {
    A apply();
  }

  interface Add<T, A> extends Serializable {
    void apply(A accumulator, T record);
  }

  private final KeySelector<T, K> keyOf;
  private final Create<A> create;
  private final Add<T, A> add;
  private final HashMap<K, A> held = new HashMap<>();

  Combine(KeySelector<T, K> keyOf, Create<A> create, Add<T, A> add) {
    this.keyOf = keyOf;
    this.create = create;
    this.add = add;
  }

  /** The counts for all time, of the keys that each file changes. */
  static <T, K> DataStream<Tuple2<K, Long>> counts(DataStream<T> records, KeySelector<T, K> keyOf, TypeInformation<K> keyType) {
    TypeInformation<Tuple2<K, long[]>> type = Types.TUPLE(keyType, Types.PRIMITIVE_ARRAY(Types.LONG));
    var combine = new Combine<T, K, long[]>(keyOf, () -> new long[1], (count, record) -> count[0]++);
    return Fold.byKey(
        records.transform("combine", type, combine),
        Types.LONG,
        (total, count) -> total == null ? count[0] : total + count[0],
        total -> total);
  }

  @Override
  public void processElement(StreamRecord<T> record) throws Exception {
    K key = keyOf.getKey(record.getValue());
    A accumulator = held.get(key);
    if (accumulator == null) held.put(key, accumulator = create.apply());
    add.apply(accumulator, record.getValue());
  }

  @Override
  public void processWatermark(Watermark mark) throws Exception {
    flush();
    super.processWatermark(mark);
  }

  @Override
  public void prepareSnapshotPreBarrier(long checkpoint) {
    flush();
  }

  private void flush() {
    held.forEach((key, accumulator) -> output.collect(new StreamRecord<>(Tuple2.of(key, accumulator))));
    held.clear();
  }
}
