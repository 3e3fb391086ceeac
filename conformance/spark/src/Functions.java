import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.api.java.Optional;
import org.apache.spark.streaming.State;
import org.apache.spark.streaming.Time;
import scala.Tuple2;

/** What the cases give to operators. functions.ts has the same ones. */
final class Functions {
  static Tuple2<Object, Long> pair(Object key, long value) {
    return new Tuple2<>(key, value);
  }

  static List<Tuple2<Object, Long>> pairs(Keys keys, long[][] numbers) {
    return new ArrayList<>(Arrays.stream(numbers).map(each -> pair(keys.at(each[0]), each[1])).toList());
  }

  static long code(Tuple2<Long, Long> pair) {
    return pair._2() * 10 + pair._1();
  }

  static Tuple2<Long, Long> withPlace(Keys keys, Tuple2<Object, Long> pair) {
    return new Tuple2<>(keys.placeOf(pair._1()), pair._2());
  }

  static Tuple2<Object, Long> rekey(Keys keys, Tuple2<Object, Long> pair, int n) {
    return pair(keys.at(keys.placeOf(pair._1()) + pair._2()), pair._2() + n);
  }

  static Iterator<Tuple2<Object, Long>> spread(Keys keys, Tuple2<Object, Long> pair) {
    return List.of(pair, rekey(keys, pair, 1)).subList(0, (int) (pair._2() % 3)).iterator();
  }

  static Iterator<Long> repeat(long value) {
    return List.of(value, value + 1).subList(0, (int) (value % 3)).iterator();
  }

  static Iterator<Tuple2<Object, Long>> rekeyAll(Keys keys, Iterator<Tuple2<Object, Long>> pairs, int n) {
    List<Tuple2<Object, Long>> results = new ArrayList<>();
    pairs.forEachRemaining(pair -> results.add(rekey(keys, pair, n)));
    return results.iterator();
  }

  static Iterator<Tuple2<Object, Long>> rank(Iterator<Tuple2<Object, Long>> pairs) {
    List<Tuple2<Object, Long>> results = new ArrayList<>();
    pairs.forEachRemaining(pair -> results.add(pair(pair._1(), pair._2() + 100L * results.size())));
    return results.iterator();
  }

  static List<Long> ascending(Iterable<Long> values) {
    List<Long> list = new ArrayList<>();
    values.forEach(list::add);
    list.sort(null);
    return list;
  }

  static long digest(Iterable<Long> values) {
    long digest = 1;
    for (long value : ascending(values)) digest = (digest * 31 + value) % 997;
    return digest;
  }

  static long mix(long left, long right) {
    return (left * 31 + right) % 997;
  }

  static long side(Optional<Long> value) {
    return value.isPresent() ? value.get() + 1 : 0;
  }

  static Optional<Long> update(List<Long> values, Optional<Long> state, int n) {
    if (values.isEmpty()) return state.get() > n ? Optional.of(state.get() - n) : Optional.empty();
    long sum = state.orElse(0L) + values.stream().mapToLong(value -> value).sum();
    return sum % 5 == 0 ? Optional.empty() : Optional.of(sum);
  }

  static Optional<Tuple2<Object, Long>> track(Time time, Object key, Optional<Long> value, State<Long> state) {
    if (state.isTimingOut()) return Optional.of(pair(key, 1000 + state.get() + side(value)));
    if (value.get() % 5 == 0) {
      long existed = state.exists() ? 1 : 0;
      state.remove();
      return Optional.of(pair(key, 500 + existed));
    }
    if (value.get() % 5 == 1) return state.exists() ? Optional.of(pair(key, state.get())) : Optional.empty();
    state.update(mix(state.exists() ? state.get() : 0, value.get()) % 100);
    return Optional.of(pair(key, state.get()));
  }
}
