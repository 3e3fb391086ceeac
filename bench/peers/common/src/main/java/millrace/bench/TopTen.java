package millrace.bench;

import java.io.Serializable;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;

/** The ten largest counts. Counts only grow, so it is enough to see those that change. */
final class TopTen implements Serializable {
  private final HashMap<String, Long> counts = new HashMap<>();
  private long lastDropped = 0;

  void offer(String key, long count) {
    if (count <= lastDropped) return;
    counts.put(key, count);
    if (counts.size() <= 10) return;
    lastDropped = counts.remove(Collections.min(counts.entrySet(), Map.Entry.comparingByValue()).getKey());
  }

  void merge(TopTen other) {
    other.counts.forEach(this::offer);
  }

  @Override
  public String toString() {
    return counts.toString();
  }
}
