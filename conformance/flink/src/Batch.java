import java.util.List;

/** What passes from one operator to the next in a batch: records, and then the watermark, which may not have moved. */
record Batch(List<Event> events, long watermark) {
  /** Flink's watermark before any record. */
  static final long NO_WATERMARK = Long.MIN_VALUE;

  Batch heldBack(long duration) {
    return watermark == NO_WATERMARK ? this : new Batch(events, watermark - duration);
  }
}
