import { DeadlineQueue } from "./deadline-queue.js";
import { grown } from "./growth.js";

const LAST_SEEN = 0;
const TIMEOUT = 1;
/** The deadline under which the key is in the queue. Other items for it there are stale. */
const QUEUED = 2;
const FIELDS = 3;

/**
 * When each key last had a record, and how long it may be idle. 0 means not set. It takes no memory until a key is
 * timed. A record does not touch the queue: a key that comes up early is put back under its true deadline.
 */
export class IdleTimeouts {
  /** How many keys have a time. */
  count = 0;
  private fields = new Float64Array(0);
  private readonly queue = new DeadlineQueue();
  /** The id, last-seen time and timeout that each change replaced. */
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

  /** Changes a key's time, so that `rollback` undoes it. */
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

  /** The keys that have been idle for longer than they may, in the table's order. The caller removes them. */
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
