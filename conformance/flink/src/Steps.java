import static java.time.Duration.ofMillis;

import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.KeyedStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.co.CoMapFunction;
import org.apache.flink.streaming.api.functions.co.ProcessJoinFunction;
import org.apache.flink.util.Collector;

/** Declares inputs and steps with the DataStream API. Only their operators are used, so the job is never started. */
final class Steps {
  private final DataStream<Event> stream =
      new StreamExecutionEnvironment().fromSequence(0, 0).map(number -> new Event(), Event.TYPE);
  private final KeyedStream<Event, Object> keyed = stream.keyBy(event -> event.key, Types.GENERIC(Object.class));
  private final Translation translation;
  private final Keys keys;
  private final long origin;

  Steps(Case each, Translation translation) {
    this.translation = translation;
    keys = new Keys(each.keys());
    origin = each.origin();
  }

  Operator input(Case.Input input) throws Exception {
    return new Operator(
        stream.assignTimestampsAndWatermarks(
            WatermarkStrategy.<Event>forBoundedOutOfOrderness(ofMillis(input.maxDelay()))
                .withTimestampAssigner((event, before) -> event.time)));
  }

  Operator step(Case.Step step) throws Exception {
    return switch (step.op()) {
      case "rekey" -> new Operator(rekey(stream, keys));
      // Flink's own union is wiring between tasks, with no operator. This one also passes on the lower watermark.
      case "union" -> new Operator(stream.connect(stream).map(new Either(), Event.TYPE));
      case "process" -> new Operator(keyed.process(new Timers(step.delay(), origin, translation), Event.TYPE));
      case "intervalJoin" ->
          new Operator(
              keyed
                  .intervalJoin(keyed)
                  .between(ofMillis(step.from()), ofMillis(step.to()))
                  .sideOutputLeftLateData(Operator.LATE)
                  .sideOutputRightLateData(Operator.LATE)
                  .process(new Match(), Event.TYPE));
      default -> window(step);
    };
  }

  private Operator window(Case.Step step) throws Exception {
    WatchedTrigger trigger = new WatchedTrigger();
    Operator operator = new Operator(Windows.declare(keyed, step, trigger, translation, origin));
    trigger.watcher =
        (event, window) ->
            translation.onRecordInWindow(operator, event.key, window.getStart() - origin, window.getEnd() - origin);
    return operator;
  }

  private static DataStream<Event> rekey(DataStream<Event> stream, Keys keys) {
    return stream.map(event -> new Event(keys.at(keys.placeOf(event.key) + event.value), event.value), Event.TYPE);
  }

  private static final class Either implements CoMapFunction<Event, Event, Event> {
    @Override
    public Event map1(Event event) {
      return event;
    }

    @Override
    public Event map2(Event event) {
      return event;
    }
  }

  private static final class Match extends ProcessJoinFunction<Event, Event, Event> {
    @Override
    public void processElement(Event left, Event right, Context context, Collector<Event> out) {
      out.collect(new Event(left.key, Functions.mix(left.value, right.value), left.value, right.value));
    }
  }
}
