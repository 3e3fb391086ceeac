import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.TimerService;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.util.Collector;

/** The function of a `process` step. timers.ts has the same one. */
final class Timers extends KeyedProcessFunction<Object, Event, Event> {
  private final long delay;
  private final long origin;
  private final Translation translation;
  private transient ValueState<Long> deadline;
  private transient ListState<Long> items;
  private transient MapState<String, Long> counts;

  Timers(long delay, long origin, Translation translation) {
    this.delay = delay;
    this.origin = origin;
    this.translation = translation;
  }

  @Override
  public void open(OpenContext unused) {
    deadline = getRuntimeContext().getState(new ValueStateDescriptor<>("deadline", Types.LONG));
    items = getRuntimeContext().getListState(new ListStateDescriptor<>("items", Types.LONG));
    counts = getRuntimeContext().getMapState(new MapStateDescriptor<>("counts", Types.STRING, Types.LONG));
  }

  @Override
  public void processElement(Event event, Context context, Collector<Event> out) throws Exception {
    TimerService timers = context.timerService();
    long time = context.timestamp();
    String label = String.valueOf(event.value % 5);
    long action = event.value % 6;
    if (action <= 1) {
      if (deadline.value() != null) timers.deleteEventTimeTimer(deadline.value());
      deadline.update(time + delay);
      timers.registerEventTimeTimer(time + delay);
    } else if (action == 2) {
      timers.deleteEventTimeTimer(deadline.value() == null ? time : deadline.value());
      deadline.clear();
      counts.remove(label);
    } else if (action == 3) {
      counts.put(label, counts.get(label) == null ? 1 : counts.get(label) + 1);
    } else if (action == 5) {
      timers.registerEventTimeTimer(Math.floorDiv(time, 4) * 4 + 4);
      timers.registerEventTimeTimer(time + 1);
      if (!counts.contains(label)) counts.put(label, 7L);
    }
    items.add(event.value);
    if (action == 2 || action == 4) out.collect(report(context));
  }

  @Override
  public void onTimer(long time, OnTimerContext context, Collector<Event> out) throws Exception {
    out.collect(report(context));
    if (deadline.value() != null && deadline.value() == time) deadline.clear();
    if (allItems().size() % 3 == 0) context.timerService().deleteEventTimeTimer(time + 1);
    TreeMap<String, Long> entries = allCounts();
    if (entries.isEmpty()) items.clear();
    else if (entries.size() > 2) counts.clear();
    else {
      counts.remove(entries.firstKey());
      context.timerService().registerEventTimeTimer(time + delay);
    }
  }

  private Event report(Context context) throws Exception {
    long time = context.timestamp();
    List<Long> numbers = new ArrayList<>();
    numbers.add(deadline.value() == null ? 0 : 1 + Math.abs(deadline.value() - time));
    numbers.add((long) allItems().size());
    numbers.addAll(allItems());
    numbers.add((long) allCounts().size());
    allCounts().forEach((label, count) -> numbers.add(Long.parseLong(label) * 100 + count));
    long watermark = translation.shownWatermark(context.timerService().currentWatermark());
    long shown = watermark == Batch.NO_WATERMARK ? watermark : watermark - origin;
    return new Event(context.getCurrentKey(), Functions.digest(numbers), time - origin, shown);
  }

  private List<Long> allItems() throws Exception {
    List<Long> list = new ArrayList<>();
    items.get().forEach(list::add);
    return list;
  }

  private TreeMap<String, Long> allCounts() throws Exception {
    TreeMap<String, Long> map = new TreeMap<>();
    counts.entries().forEach(entry -> map.put(entry.getKey(), entry.getValue()));
    return map;
  }
}
