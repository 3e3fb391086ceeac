import { DeadlineQueue } from "./deadline-queue.js";
import { grown } from "./growth.js";

const LAST_SEEN = 0;
const TIMEOUT = 1;
/** The deadline of the key's current item in the queue. Any other item for the key is out of date, and is skipped. */
const QUEUED = 2;
const FIELDS = 3;

/**
 * Finds the keys that have had no record for longer than their timeout. For each key id it keeps the time of the last
 * record and the key's own timeout, where 0 means not set. It takes no memory until some key can time out.
 *
 * A new record does not move its key in the queue, which would be slow. When the key reaches the front under its old
 * deadline, it is queued again under the new one.
 */
export class IdleTimeouts {
  /** How many keys can time out. */
  count = 0;
  private fields = new Float64Array(0);
  private readonly queue = new DeadlineQueue();
  /**
   * Three numbers for each change in this batch: the key's id, and the last-seen time and timeout that it had before.
   */
  private undo: number[] = [];

  constructor(readonly defaultTimeoutMs: number | undefined) {}

  get memoryBytes(): number {
    return this.fields.byteLength + this.queue.memoryBytes;
  }

  lastSeen(id: number): number {
    return id * FIELDS < this.fields.length ? this.fields[id * FIELDS + LAST_SEEN]! : 0;
  }

  ownTimeoutMs(id: number): number {
    return this.lastSeen(id) === 0 ? 0 : this.fields[id * FIELDS + TIMEOUT]!;
  }

  /** Like `set`, but `rollback` can undo it. */
  change(id: number, lastSeen: number, timeoutMs: number): void {
    this.remember(id);
    this.set(id, lastSeen, timeoutMs);
  }

  set(id: number, lastSeen: number, timeoutMs: number): void {
    if (lastSeen === 0 && this.lastSeen(id) === 0) return;
    this.count += Number(lastSeen !== 0) - Number(this.lastSeen(id) !== 0);
    if ((id + 1) * FIELDS > this.fields.length) this.fields = grown(this.fields, (id + 1) * FIELDS);
    this.fields[id * FIELDS + LAST_SEEN] = lastSeen;
    this.fields[id * FIELDS + TIMEOUT] = timeoutMs;
    this.enqueue(id);
  }

  /** The ids of the keys that have timed out by `time`, in the table's order. The caller must remove those keys. */
  takeExpired(time: number): number[] {
    const expired: number[] = [];
    for (let queued = this.queue.peek(); queued < time; queued = this.queue.peek()) {
      const id = this.queue.pop();
      if (this.fields[id * FIELDS + QUEUED] !== queued) continue;
      this.fields[id * FIELDS + QUEUED] = 0;
      if (this.deadline(id) >= time) {
        this.enqueue(id);
      } else {
        this.remember(id);
        expired.push(id);
      }
    }
    return expired.sort((a, b) => a - b);
  }

  commit(): void {
    if (this.undo.length > 0) this.undo = [];
  }

  rollback(): void {
    const { undo } = this;
    for (let at = undo.length - 3; at >= 0; at -= 3) this.set(undo[at]!, undo[at + 1]!, undo[at + 2]!);
    this.commit();
  }

  private remember(id: number): void {
    this.undo.push(id, this.lastSeen(id), this.ownTimeoutMs(id));
  }

  private deadline(id: number): number {
    const lastSeen = this.lastSeen(id);
    return lastSeen === 0 ? Infinity : lastSeen + (this.ownTimeoutMs(id) || (this.defaultTimeoutMs ?? Infinity));
  }

  private enqueue(id: number): void {
    const deadline = this.deadline(id);
    if (deadline >= (this.fields[id * FIELDS + QUEUED] || Infinity)) return;
    this.fields[id * FIELDS + QUEUED] = deadline;
    this.queue.push(deadline, id);
  }
}
