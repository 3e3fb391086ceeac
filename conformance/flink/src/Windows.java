import static java.time.Duration.ofMillis;

import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.KeyedStream;
import org.apache.flink.streaming.api.datastream.WindowedStream;
import org.apache.flink.streaming.api.functions.windowing.ProcessWindowFunction;
import org.apache.flink.streaming.api.windowing.assigners.EventTimeSessionWindows;
import org.apache.flink.streaming.api.windowing.assigners.SlidingEventTimeWindows;
import org.apache.flink.streaming.api.windowing.assigners.TumblingEventTimeWindows;
import org.apache.flink.streaming.api.windowing.assigners.WindowAssigner;
import org.apache.flink.streaming.api.windowing.windows.TimeWindow;
import org.apache.flink.util.Collector;
import org.apache.flink.util.function.SerializableFunction;

/** Declares a window step with the DataStream API. */
final class Windows {
  static WindowAssigner<Object, TimeWindow> assigner(Case.Step step) {
    return switch (step.op()) {
      case "tumbling" -> TumblingEventTimeWindows.of(ofMillis(step.size()), ofMillis(step.offset()));
      case "sliding" ->
          SlidingEventTimeWindows.of(ofMillis(step.size()), ofMillis(step.slide()), ofMillis(step.offset()));
      case "session" -> EventTimeSessionWindows.withGap(ofMillis(step.size()));
      default -> throw new IllegalArgumentException("There is no step " + step.op());
    };
  }

  static DataStream<Event> declare(
      KeyedStream<Event, Object> stream, Case.Step step, WatchedTrigger trigger, Translation translation, long origin) {
    WindowedStream<Event, Object, TimeWindow> windows =
        stream
            .window(assigner(step))
            .trigger(trigger)
            .allowedLateness(ofMillis(step.lateness()))
            .sideOutputLateData(Operator.LATE);
    return switch (step.fold()) {
      case "reduce" ->
          windows.reduce(
              (a, b) -> new Event(a.key, a.value + b.value),
              new Result<Event>(origin, sums -> sums.iterator().next().value),
              Event.TYPE);
      case "aggregate", "count" ->
          windows.aggregate(
              step.fold().equals("count") ? new Functions.Count() : new Functions.Moments(),
              new Result<Long>(origin, results -> results.iterator().next()),
              TypeInformation.of(long[].class),
              Types.LONG,
              Event.TYPE);
      case "collect" ->
          windows.process(
              new Result<Event>(
                  origin,
                  events -> Functions.digest(translation.collected(events).stream().map(each -> each.value).toList())),
              Event.TYPE);
      default -> throw new IllegalArgumentException("There is no fold " + step.fold());
    };
  }

  /** Emits a window's value with its start and end. */
  private static final class Result<T> extends ProcessWindowFunction<T, Event, Object, TimeWindow> {
    private final long origin;
    private final SerializableFunction<Iterable<T>, Long> value;

    Result(long origin, SerializableFunction<Iterable<T>, Long> value) {
      this.origin = origin;
      this.value = value;
    }

    @Override
    public void process(Object key, Context context, Iterable<T> contents, Collector<Event> out) {
      TimeWindow window = context.window();
      out.collect(new Event(key, value.apply(contents), window.getStart() - origin, window.getEnd() - origin));
    }
  }
}
