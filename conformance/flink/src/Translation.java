import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/**
 * One rule for each way in which Millrace differs from Flink on purpose. No rule computes a window, a match or a
 * timer: that is left to Flink. With `on` false, every rule does nothing.
 */
record Translation(boolean on) implements Serializable {
  /** Flink's watermark is the last time that is complete. Millrace's is the first that is not. */
  long shownWatermark(long watermark) {
    return on && watermark != Batch.NO_WATERMARK ? watermark + 1 : watermark;
  }

  /** A session closes 1 ms later, since a record exactly at its end still joins it. */
  Batch beforeWindow(Case.Step step, Batch input) {
    return on && step.op().equals("session") ? input.heldBack(1) : input;
  }

  /** A window holds its output's watermark back by its lateness, so that its updates are not late for the next step. */
  Batch afterWindow(Case.Step step, Batch output) {
    return on ? output.heldBack(step.lateness()) : output;
  }

  /**
   * A window is emitted once in a batch. So when Flink puts a record into a window, what that window has emitted
   * earlier in the batch is dropped, as is what the sessions emitted that it has absorbed.
   */
  void onRecordInWindow(Operator operator, Object key, long start, long end) {
    if (!on) return;
    operator
        .output()
        .removeIf(
            output ->
                output instanceof StreamRecord<?> record
                    && record.getValue() instanceof Event result
                    && result.key.equals(key)
                    && start <= result.about[0]
                    && result.about[1] <= end);
  }

  /** A record in the gap between two sliding windows is not late. Flink's assigner says which records those are. */
  List<Event> lateForWindow(Case.Step step, List<Event> late) {
    if (!on || !step.op().equals("sliding")) return late;
    var assigner = Windows.assigner(step);
    return late.stream().filter(event -> !assigner.assignWindows(event, event.time, null).isEmpty()).toList();
  }

  /** `collect` gives values in time order. Those of one time stay in the order in which Flink gives them. */
  List<Event> collected(Iterable<Event> events) {
    List<Event> list = new ArrayList<>();
    events.forEach(list::add);
    if (on) list.sort(Comparator.comparingLong(event -> event.time));
    return list;
  }

  /** Flink's join takes a record exactly at its watermark, though that time is complete. Such a record is late. */
  Batch beforeJoin(Operator join, Batch input, List<Event> late) {
    List<Event> kept = new ArrayList<>();
    for (Event event : input.events()) (on && event.time == join.watermark() ? late : kept).add(event);
    return new Batch(kept, input.watermark());
  }

  /** A timer that is set behind the watermark fires in that batch. Flink waits for a watermark, so it gets one again. */
  void afterProcess(Operator process) throws Exception {
    if (on) process.sendWatermark(0);
  }
}
