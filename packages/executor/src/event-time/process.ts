import { copyOf, Section } from "@millrace/codec";
import { preview, toRecords, type NodeOf, type ProcessContext } from "@millrace/shared";
import { createSlots, SlotAccess, UndoableEntries } from "@millrace/state";
import type { TaskContext } from "../operators/task-context.js";
import type { ShardBatch, WaitingOperator } from "./shard-batch.js";
import { toEventTime } from "./to-event-time.js";

/** After so many timers in a row that each set one no later than itself, the batch is taken to be in an endless loop. */
const MOST_TIMERS_WITHOUT_PROGRESS = 100_000;

/** Calls the user's functions with a key's state and timers. */
export class Process implements WaitingOperator {
  private readonly access: SlotAccess;
  private readonly state: object;
  /** The time of the timer whose function is running, if one is. */
  private firing: number | undefined;
  private timersWithoutProgress = 0;
  private setTimerWithoutProgress = false;

  constructor(
    private readonly settings: NodeOf<"process">,
    private readonly shard: ShardBatch,
    private readonly context: Pick<TaskContext, "codec" | "skipped">,
  ) {
    this.access = new SlotAccess(shard.entries);
    this.state = createSlots(settings.slots, this.access);
  }

  add(value: unknown, time: number): void {
    const { shard } = this;
    if (!this.settings.ordered) this.callOnRecord(value, time, shard.before);
    else if (time < shard.before) shard.late(value);
    else shard.entries.append(Section.waiting, time, value);
  }

  fire(section: Section, time: number, value: unknown): void {
    // A flush fires beyond the watermark that it began with.
    const watermark = Math.max(this.shard.after, time + 1);
    if (section === Section.waiting) return this.callOnRecord(value, time, watermark);
    const { onTimer } = this.settings;
    if (!onTimer) return;
    this.firing = time;
    this.setTimerWithoutProgress = false;
    const { entries } = this.shard;
    // The results have the timer's time even if that is past. With any other, they would count in the wrong window.
    const call = (): void => this.endCall(onTimer(entries.key(), this.beginCall(time, watermark)), time);
    if (entries instanceof UndoableEntries) this.callOrSkip(entries, call, { key: entries.key(), timer: time });
    else call();
    this.firing = undefined;
    this.timersWithoutProgress = this.setTimerWithoutProgress ? this.timersWithoutProgress + 1 : 0;
    if (this.timersWithoutProgress < MOST_TIMERS_WITHOUT_PROGRESS) return;
    throw new Error(
      "onTimer keeps setting a timer that is no later than its own, so it would never end. Set a later time.",
    );
  }

  findOpen(): void {
    const { entries } = this.shard;
    for (const id of [...entries.all(Section.waiting), ...entries.all(Section.timer)])
      this.shard.mustReach(entries.timeOf(id) + 1, entries.timeOf(id));
  }

  counts(): { timers: number; records: number } {
    return { timers: this.shard.entries.count(Section.timer), records: this.shard.entries.count(Section.waiting) };
  }

  private callOnRecord(value: unknown, time: number, watermark: number): void {
    const { onRecord } = this.settings;
    const { entries } = this.shard;
    if (!(entries instanceof UndoableEntries))
      return this.endCall(onRecord(entries.key(), value, this.beginCall(time, watermark)), time);
    const call = (): void => this.endCall(onRecord(entries.key(), value, this.beginCall(time, watermark)), time);
    this.callOrSkip(entries, call, [entries.key(), copyOf(value, this.context.codec)]);
  }

  /** If the function throws, `record` is skipped, and the key's state and timers are as they were. */
  private callOrSkip(entries: UndoableEntries, call: () => void, record: unknown): void {
    try {
      entries.allOrNothing(call);
    } catch (thrown) {
      this.access.end(false);
      this.context.skipped.functionFailed(this.settings, record, thrown);
    }
  }

  private beginCall(time: number, watermark: number): ProcessContext<unknown> {
    this.access.begin();
    const { state, setTimer, clearTimer, shard } = this;
    return { state, time, watermark: shard.isTimed ? watermark : shard.batchTime, setTimer, clearTimer };
  }

  /** A generator runs only as it is read, so the call lasts until its results have been taken. */
  private endCall(returned: unknown, time: number): void {
    if (typeof returned === "string")
      throw new TypeError(
        `The function must return an array of results, or nothing, but returned ${preview(returned)}.`,
      );
    let emittedObjects = false;
    for (const result of returned === undefined || returned === null ? [] : toRecords(returned)) {
      emittedObjects ||= typeof result === "object";
      this.shard.emit(result, time);
    }
    this.access.end(emittedObjects);
  }

  private readonly setTimer = (value: unknown): void => {
    const { entries } = this.access;
    if (!this.settings.onTimer) throw new Error("setTimer needs an onTimer function. Add one beside onRecord.");
    const time = toEventTime(value, "A timer's time");
    entries.mark(Section.timer, time);
    // A flush also fires the timers of the records that it releases. Following timers that set timers might never end.
    if (this.firing === undefined) this.shard.mustReach(time + 1, time);
    else if (time <= this.firing) this.setTimerWithoutProgress = true;
  };

  private readonly clearTimer = (value: unknown): void => {
    this.access.entries.unmark(Section.timer, toEventTime(value, "A timer's time"));
  };
}
