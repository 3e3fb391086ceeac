import java.util.function.BiConsumer;
import org.apache.flink.streaming.api.windowing.triggers.EventTimeTrigger;
import org.apache.flink.streaming.api.windowing.triggers.Trigger;
import org.apache.flink.streaming.api.windowing.triggers.TriggerResult;
import org.apache.flink.streaming.api.windowing.windows.TimeWindow;

/** Flink's default trigger, which also tells a watcher into which window Flink has put each record. */
final class WatchedTrigger extends Trigger<Event, TimeWindow> {
  private final EventTimeTrigger flink = EventTimeTrigger.create();
  transient BiConsumer<Event, TimeWindow> watcher;

  @Override
  public TriggerResult onElement(Event event, long time, TimeWindow window, TriggerContext context) throws Exception {
    watcher.accept(event, window);
    return flink.onElement(event, time, window, context);
  }

  @Override
  public TriggerResult onEventTime(long time, TimeWindow window, TriggerContext context) throws Exception {
    return flink.onEventTime(time, window, context);
  }

  @Override
  public TriggerResult onProcessingTime(long time, TimeWindow window, TriggerContext context) throws Exception {
    return flink.onProcessingTime(time, window, context);
  }

  @Override
  public boolean canMerge() {
    return flink.canMerge();
  }

  @Override
  public void onMerge(TimeWindow window, OnMergeContext context) throws Exception {
    flink.onMerge(window, context);
  }

  @Override
  public void clear(TimeWindow window, TriggerContext context) throws Exception {
    flink.clear(window, context);
  }
}
