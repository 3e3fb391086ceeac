import {
  addTimeCounts,
  Watermarks,
  type AssignsTime,
  type Dispatch,
  type Node,
  type Stage,
  type TimeCounts,
  type TimeNode,
  type TimeNotes,
  type TimeReport,
} from "@millrace/shared";
import { TimeReader } from "./time-reader.js";

/** How an attempt reaches the other executors. */
export interface Peers {
  shareNotes(stage: Stage): void;
  waitUntil(condition: () => boolean): Promise<void>;
}

/** Event time during one attempt on one executor: it notes the times that tasks see, and gives operators their watermarks. */
export class AttemptTime {
  /** Set if the job has a stream with event time. */
  readonly watermarks: Watermarks | undefined;
  private readonly readers = new Map<Node, TimeReader>();
  private readonly counts = new Map<string, TimeCounts>();
  /** The split that the running task is reading, and how many splits it has begun. */
  private split: { readonly source: string; readonly index: number } | undefined;
  private splitsBegun = 0;

  constructor(
    private readonly dispatch: Dispatch,
    private readonly self: number,
    readonly notes: TimeNotes,
    private readonly peers: Peers,
  ) {
    this.watermarks = dispatch.time && new Watermarks(dispatch.time, notes);
  }

  get isFlush(): boolean {
    return this.dispatch.time?.flush === true;
  }

  readerOf(node: Node): TimeReader {
    let reader = this.readers.get(node);
    if (!reader)
      this.readers.set(node, (reader = new TimeReader(node as TimeNode<AssignsTime>, this.dispatch.batch.time)));
    return reader;
  }

  /** The times that are read from now on come from this split. */
  beginSplit(source: string, index: number): void {
    this.takeNotes();
    this.split = { source, index };
    this.splitsBegun++;
  }

  /** A source with a `maxRate` has used up its quota, and has not read this split to its end. */
  stoppedAt(source: string, index: number): void {
    if (!this.watermarks) return;
    this.notes.note(index, "unread", source);
    this.takeNotes();
    // `mapAsync` passes its records on only when the task ends. If it had several splits, they may come from any of them.
    if (this.splitsBegun > 1) this.split = undefined;
  }

  endTask(): void {
    this.takeNotes();
    this.split = undefined;
    this.splitsBegun = 0;
  }

  /** In a flush: sends this executor's notes on the operator to its peers, and waits for theirs. */
  async agreeOnFlush(operator: string, stage: Stage): Promise<void> {
    this.notes.note(1, "flush-ready", operator, this.self);
    this.peers.shareNotes(stage);
    await this.peers.waitUntil(() =>
      stage.tasks.every(({ executor }) => this.notes.has("flush-ready", operator, executor)),
    );
  }

  /** Adds one shard's figures to those of its operator. */
  count(operator: string, counts: TimeCounts): void {
    addTimeCounts(this.counts, operator, counts);
  }

  report(): TimeReport | undefined {
    return this.watermarks || this.counts.size > 0
      ? { notes: this.notes.entries, counts: [...this.counts] }
      : undefined;
  }

  private takeNotes(): void {
    const { notes, split } = this;
    for (const reader of this.readers.values()) {
      const largest = reader.moveNotesTo(notes);
      if (split) notes.note(largest, "largest", reader.stream, split.source, split.index);
    }
  }
}
