import type { AssignsTime, TimeNode, TimeNotes } from "@millrace/shared";
import { toEventTime } from "./to-event-time.js";

/** Counted in seconds, these are the years 2001 to 2286. As milliseconds they are all in the first months of 1970. */
const LIKE_SECONDS = { from: 1e9, to: 1e10 };
/** Counted in microseconds, this is the year 2001. As milliseconds it is the year 33,658. */
const LIKE_MICROSECONDS = 1e15;

/** Checks the times that one `withEventTime` function returns, and remembers what the watermark needs of them. */
export class TimeReader {
  readonly stream: string;
  private readonly trustedUntil: number;
  /** The largest time that may move the watermark, and the largest of all. */
  private largest = -Infinity;
  private furthest = -Infinity;

  constructor(node: TimeNode<AssignsTime>, batchTime: number) {
    this.stream = node.stores.name;
    this.trustedUntil = batchTime + node.time.maxAheadMs;
  }

  read(value: unknown): number {
    const time = toEventTime(value, "An event time");
    if (time > this.largest) {
      if (time <= this.trustedUntil) this.largest = time;
      if (time > this.furthest) this.furthest = time;
    }
    return time;
  }

  /** Writes down what has been read since the last call, and returns the largest time that may move the watermark. */
  moveNotesTo(notes: TimeNotes): number {
    const { stream, largest, furthest } = this;
    this.largest = this.furthest = -Infinity;
    if (furthest === -Infinity) return largest;
    notes.note(1, "active", stream);
    notes.note(largest, "largest", stream);
    if (furthest >= LIKE_MICROSECONDS) notes.note(furthest, "microseconds", stream);
    else if (furthest > this.trustedUntil) notes.note(furthest, "ahead", stream);
    if (largest >= LIKE_SECONDS.from && largest < LIKE_SECONDS.to) notes.note(largest, "seconds", stream);
    return largest;
  }
}
