package millrace.bench;

import java.io.Serializable;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.api.java.typeutils.TupleTypeInfo;
import org.apache.flink.runtime.state.VoidNamespace;
import org.apache.flink.runtime.state.VoidNamespaceSerializer;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.BoundedOneInput;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/** Folds each value into its key's state, and emits the key with that. It writes the state out when the input ends. */
final class Fold<K, V, S> extends AbstractStreamOperator<Tuple2<K, S>>
    implements OneInputStreamOperator<Tuple2<K, V>, Tuple2<K, S>>, BoundedOneInput {
  interface Step<V, S> extends Serializable {
    /** The state is null for a new key. */
    S apply(S state, V value);
  }

  interface ToJson<S> extends Serializable {
    Object apply(S state);
  }

  private final ValueStateDescriptor<S> descriptor;
  private final Step<V, S> step;
  private final ToJson<S> toJson;
  private final Tuple2<K, S> result = new Tuple2<>();
  private transient ValueState<S> state;

  private Fold(TypeInformation<S> type, Step<V, S> step, ToJson<S> toJson) {
    this.descriptor = new ValueStateDescriptor<>("state", type);
    this.step = step;
    this.toJson = toJson;
  }

  static <K, V, S> DataStream<Tuple2<K, S>> byKey(
      DataStream<Tuple2<K, V>> pairs, TypeInformation<S> type, Step<V, S> step, ToJson<S> toJson) {
    TypeInformation<K> keyType = ((TupleTypeInfo<?>) pairs.getType()).getTypeAt(0);
    TypeInformation<Tuple2<K, S>> resultType = Types.TUPLE(keyType, type);
    return pairs.keyBy(pair -> pair.f0, keyType).transform("fold", resultType, new Fold<K, V, S>(type, step, toJson));
  }

  @Override
  public void open() throws Exception {
    state = getPartitionedState(descriptor);
  }

  @Override
  public void processElement(StreamRecord<Tuple2<K, V>> record) throws Exception {
    Tuple2<K, V> pair = record.getValue();
    result.setFields(pair.f0, step.apply(state.value(), pair.f1));
    state.update(result.f1);
    output.collect(record.replace(result));
  }

  @Override
  public void endInput() throws Exception {
    try (var file = new StateFile()) {
      getKeyedStateBackend()
          .applyToAllKeys(
              VoidNamespace.INSTANCE,
              VoidNamespaceSerializer.INSTANCE,
              descriptor,
              (key, held) -> file.write(key, toJson.apply(held.value())));
    }
  }
}
