import java.util.List;
import org.apache.flink.api.common.functions.AggregateFunction;

/** What the cases give to windows and joins. functions.ts has the same ones. */
final class Functions {
  static long mix(long left, long right) {
    return (left * 31 + right) % 997;
  }

  static long digest(List<Long> values) {
    long digest = 0;
    for (long value : values) digest = mix(digest, value);
    return digest;
  }

  /** Keeps a count and a sum of squares. */
  static class Moments implements AggregateFunction<Event, long[], Long> {
    @Override
    public long[] createAccumulator() {
      return new long[2];
    }

    @Override
    public long[] add(Event event, long[] moments) {
      return merge(moments, new long[] {1, event.value * event.value});
    }

    @Override
    public long[] merge(long[] a, long[] b) {
      return new long[] {a[0] + b[0], a[1] + b[1]};
    }

    @Override
    public Long getResult(long[] moments) {
      return mix(moments[0], moments[1]);
    }
  }

  static final class Count extends Moments {
    @Override
    public Long getResult(long[] moments) {
      return moments[0];
    }
  }
}
