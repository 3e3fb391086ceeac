import { Section } from "@millrace/codec";
import type { WindowSettings } from "@millrace/shared";
import type { KeyedEntries } from "@millrace/state";
import type { ShardBatch, WaitingOperator } from "../shard-batch.js";
import { Aggregator } from "./aggregator.js";
import type { Grid } from "./grid.js";

/**
 * Tumbling, sliding and calendar windows. A record is added to one slice, however many windows it is part of.
 *
 * A window closes through a `close` entry at `end - 1`, which is due once the watermark reaches `end`. Of a key's open
 * windows, the first always has such an entry, and closing one makes the entry for the next that is not empty.
 */
export class GridWindows implements WaitingOperator {
  private readonly entries: KeyedEntries;
  private readonly aggregator: Aggregator;
  /** For `emit: "updates"`: each open window that the batch has changed, as its `changed` entry and its end. */
  private readonly changed: [id: number, end: number][] = [];

  constructor(
    private readonly settings: WindowSettings,
    private readonly grid: Grid,
    private readonly shard: ShardBatch,
  ) {
    this.entries = shard.entries;
    this.aggregator = new Aggregator(settings, shard.entries);
  }

  add(value: unknown, time: number): void {
    const { entries, grid, shard } = this;
    const lastEnd = grid.lastEndOf(time);
    // Where the slide is longer than the size, a time between two windows belongs to neither.
    if (lastEnd <= time) return;
    if (lastEnd + this.settings.latenessMs <= shard.before) return shard.late(value);
    const slice = entries.open(Section.slice, grid.sliceOf(time));
    if (!entries.has(slice) || !entries.table.isTouched(slice)) this.sliceChanged(time, lastEnd);
    this.aggregator.add(slice, value, time);
  }

  fire(section: Section, time: number): void {
    const { entries, grid } = this;
    const { latenessMs } = this.settings;
    if (section === Section.expire) return this.forgetWindow(time + 1 - latenessMs);
    const end = time + 1;
    this.emitWindow(end, true);
    if (latenessMs === 0) this.forgetWindow(end);
    else entries.mark(Section.expire, time + latenessMs);

    const nextOpen = grid.firstEndAfter(Math.max(end, this.shard.before));
    const slice = entries.firstAtOrAfter(Section.slice, grid.startOf(nextOpen));
    if (slice >= 0) entries.mark(Section.close, Math.max(nextOpen, grid.firstEndAfter(entries.timeOf(slice))) - 1);
  }

  afterTimers(): void {
    const { entries } = this;
    for (const [id, end] of this.changed) {
      entries.selectOwnerOf(id);
      entries.remove(id);
      if (end > this.shard.after) this.emitWindow(end, false);
    }
  }

  findOpen(): void {
    for (const id of this.entries.all(Section.slice)) {
      const start = this.entries.timeOf(id);
      this.shard.mustReach(this.grid.lastEndOf(start), start);
    }
  }

  counts(): { windows: number } {
    return { windows: this.entries.count(Section.slice) };
  }

  /** Sees to it that the windows which hold this time are emitted. It runs about once for each slice and batch. */
  private sliceChanged(time: number, lastEnd: number): void {
    const { entries, grid } = this;
    const { before } = this.shard;
    const { latenessMs, emitsUpdates } = this.settings;
    for (let end = grid.firstEndAfter(Math.max(time, before - latenessMs)); ; end = grid.firstEndAfter(end)) {
      // A window that has closed already is due at once, and so is emitted again in this batch.
      entries.mark(Section.close, end - 1);
      if (end > before && emitsUpdates) this.markChanged(end, lastEnd);
      if (end > before || end === lastEnd) return;
    }
  }

  private markChanged(firstEnd: number, lastEnd: number): void {
    const { entries } = this;
    for (let end = firstEnd; end <= lastEnd; end = this.grid.firstEndAfter(end)) {
      const id = entries.open(Section.changed, end);
      if (entries.has(id)) continue;
      entries.set(id, 0);
      this.changed.push([id, end]);
    }
  }

  private emitWindow(end: number, closed: boolean): void {
    const start = this.grid.startOf(end);
    const slices = this.entries.between(Section.slice, start, end - 1);
    if (slices.length === 0) return;
    const value = this.aggregator.resultOf(slices, start, end);
    this.shard.emitPair(this.settings.emitsUpdates ? { start, end, value, closed } : { start, end, value }, end - 1);
  }

  /** Forgets the slices of the window that are not part of a later one. */
  private forgetWindow(end: number): void {
    const { entries, grid } = this;
    const [start, nextStart] = [grid.startOf(end), grid.startOf(grid.firstEndAfter(end))];
    for (const id of entries.between(Section.slice, start, nextStart - 1)) entries.remove(id);
    this.aggregator.forget(start, nextStart);
  }
}
