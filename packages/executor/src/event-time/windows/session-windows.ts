import { Section } from "@millrace/codec";
import type { WindowSettings } from "@millrace/shared";
import type { KeyedEntries } from "@millrace/state";
import type { ShardBatch, WaitingOperator } from "../shard-batch.js";
import { Aggregator } from "./aggregator.js";

/**
 * Session windows. A session is two entries at its start: `session` holds its end, and `sessionValue` its aggregate. It
 * closes through a `close` entry at its end, which is due once the watermark has passed that end.
 */
export class SessionWindows implements WaitingOperator {
  private readonly entries: KeyedEntries;
  private readonly aggregator: Aggregator;
  /** The sessions that the batch has changed. Each record may move an end, so they get their `close` entries last. */
  private readonly changed = new Set<number>();

  constructor(
    private readonly settings: WindowSettings,
    private readonly gapMs: number,
    private readonly shard: ShardBatch,
  ) {
    this.entries = shard.entries;
    this.aggregator = new Aggregator(settings, shard.entries);
  }

  add(value: unknown, time: number): void {
    const { entries } = this;
    // A record can reach two sessions: one that starts up to a gap after it, and one that began before it.
    const later = this.sessionReaching(time, time + this.gapMs);
    const earlier = later >= 0 && entries.timeOf(later) > time ? this.sessionReaching(time, time) : -1;
    const end = Math.max(time + this.gapMs, later >= 0 ? this.endOf(later) : -Infinity);
    if (end + this.settings.latenessMs < this.shard.before) return this.shard.late(value);

    const first = earlier >= 0 ? earlier : later;
    const start = first >= 0 ? Math.min(time, entries.timeOf(first)) : time;
    if (earlier >= 0) this.reopen(earlier);
    if (later >= 0) this.reopen(later);
    const total = entries.open(Section.sessionValue, start);
    if (later >= 0 && entries.timeOf(later) !== start) {
      const moved = this.take(later);
      entries.set(total, earlier >= 0 ? this.aggregator.merge(entries.get(total), moved) : moved);
    }
    this.aggregator.add(total, value, time);
    const session = entries.open(Section.session, start);
    entries.set(session, end);
    this.changed.add(session);
  }

  afterRecords(): void {
    for (const session of this.changed) {
      this.entries.selectOwnerOf(session);
      this.entries.mark(Section.close, this.endOf(session));
    }
  }

  fire(section: Section, time: number): void {
    const { entries } = this;
    const { latenessMs } = this.settings;
    const end = section === Section.expire ? time - latenessMs : time;
    const session = entries.lastAtOrBefore(Section.session, end);
    const start = entries.timeOf(session);
    if (section === Section.close) {
      const value = this.aggregator.resultOf([entries.find(Section.sessionValue, start)], start, end);
      this.shard.emitPair({ start, end, value }, end - 1);
      if (latenessMs > 0) return entries.mark(Section.expire, end + latenessMs);
    }
    this.take(session);
    this.aggregator.forget(start, end);
  }

  findOpen(): void {
    for (const id of this.entries.all(Section.session))
      this.shard.mustReach(this.endOf(id) + 1, this.entries.timeOf(id));
  }

  counts(): { windows: number } {
    return { windows: this.entries.count(Section.session) };
  }

  /** The last session that starts by `latestStart`, if it lasts until `time`. */
  private sessionReaching(time: number, latestStart: number): number {
    const session = this.entries.lastAtOrBefore(Section.session, latestStart);
    return session >= 0 && this.endOf(session) >= time ? session : -1;
  }

  private endOf(session: number): number {
    return this.entries.get(session) as number;
  }

  /** Calls off the closing or forgetting of a session that is about to change. */
  private reopen(session: number): void {
    if (this.changed.has(session)) return;
    this.entries.unmark(Section.close, this.endOf(session));
    this.entries.unmark(Section.expire, this.endOf(session) + this.settings.latenessMs);
  }

  /** Removes a session, and returns its aggregate. */
  private take(session: number): unknown {
    const { entries } = this;
    const total = entries.find(Section.sessionValue, entries.timeOf(session));
    const value = entries.get(total);
    entries.remove(total);
    entries.remove(session);
    this.changed.delete(session);
    return value;
  }
}
