import type { WatermarkView } from "@millrace/runtime/views";
import {
  addTimeCounts,
  assignsTime,
  hasWatermark,
  holdOf,
  sourcesOf,
  timeInputsOf,
  TimeNotes,
  Watermarks,
  type AssignsTime,
  type Computed,
  type Dispatch,
  type LanePlan,
  type Node,
  type TimeCounts,
  type TimeNode,
  type TimePlan,
} from "@millrace/shared";
import { watermarkField } from "../manifest-fields.js";
import { rangeOf, type Ranges } from "../sources/job-sources.js";
import { LanePacer } from "./lane-pacer.js";
import { lanesForDispatch, lanesOf } from "./lanes.js";
import {
  laneTimesIn,
  NO_WATERMARK,
  storedWatermarkOf,
  watermarkText,
  type StoredWatermark,
} from "./stored-watermark.js";
import { whatHolds } from "./what-holds.js";

/** The watermarks' part of a commit. Call `applied` once the commit is in the store. */
export interface WatermarksCommit {
  readonly fields: [field: string, value: string][];
  applied(): WatermarkView[];
}

/** A job's watermarks on the driver. It tells executors where they stand, and moves them with each commit. */
export class JobWatermarks {
  /** All nodes that assign event time or wait for time, each after its inputs. */
  private readonly nodes: readonly TimeNode[];
  private readonly streams: readonly TimeNode<AssignsTime>[];
  readonly pacer: LanePacer;
  private stored: ReadonlyMap<string, StoredWatermark>;
  /** Unset until this run has committed a batch. */
  private lastBatchTime: number | undefined;

  constructor(
    nodes: readonly Node[],
    private readonly fields: ReadonlyMap<string, string>,
    private readonly intervalMs: number,
  ) {
    this.nodes = nodes.filter((node): node is TimeNode => node.time !== undefined);
    this.streams = nodes.filter(assignsTime);
    this.pacer = new LanePacer(nodes, (source) => this.laneTimes(source));
    this.stored = new Map(
      nodes.filter(hasWatermark).map(({ stores: { name } }) => [name, storedWatermarkOf(fields, name)]),
    );
  }

  /** The time for which the job was down does not count: a stream that nobody was reading has not been quiet. */
  elapsedUntil(time: number): number | undefined {
    if (this.streams.length === 0) return undefined;
    return this.lastBatchTime === undefined ? this.intervalMs : time - this.lastBatchTime;
  }

  /** A source may feed several streams. Each of its lanes is then as far as it is in the slowest of them. */
  private laneTimes(source: string): (lane: string) => number {
    const ofStreams = this.streams
      .filter((stream) => sourcesOf(stream).includes(source))
      .map((stream) => laneTimesIn(this.storedOf(stream), source));
    return (lane) => Math.min(...ofStreams.map((times) => times.get(lane) ?? -Infinity));
  }

  plan(batch: { readonly ranges: Ranges; readonly flush?: true; readonly elapsedMs?: number }): TimePlan | undefined {
    if (this.streams.length === 0) return undefined;
    return {
      flush: batch.flush === true,
      elapsedMs: batch.elapsedMs ?? this.intervalMs,
      committed: [...this.stored].map(([name, { watermark }]) => [name, watermark]),
      streams: this.streams.map((stream) => {
        const { largest, quietMs } = this.storedOf(stream);
        return {
          name: stream.stores.name,
          largest,
          quietMs,
          lanes: lanesForDispatch(this.allLanes(stream, batch.ranges)),
        };
      }),
    };
  }

  change(ranges: Ranges, dispatch: Dispatch, reports: readonly Computed[]): WatermarksCommit {
    const counts = countsIn(reports);
    const watermarks = dispatch.time && this.withAllLanes(dispatch.time, ranges, reports);
    const next = watermarks ? this.advance(watermarks, counts, ranges, dispatch.time.flush) : this.stored;
    return {
      fields: [...next]
        .map(([name, stored]): [string, string] => [watermarkField(name), watermarkText(stored)])
        .filter(([field, text]) => text !== (this.fields.get(field) ?? "{}")),
      applied: () => {
        this.stored = next;
        this.lastBatchTime = dispatch.batch.time;
        return this.nodes.map((node) => {
          const { name } = node.stores;
          const { watermark, late: lateRecords } = next.get(name) ?? NO_WATERMARK;
          const { late: lateInBatch = 0, windows = 0, timers = 0, records = 0 } = counts.get(name) ?? {};
          const known = watermark > -Infinity;
          return {
            ...{ name, label: node.label, watermark: known ? watermark : null },
            behindMs: known ? dispatch.batch.time - watermark : null,
            heldBy: hasWatermark(node) ? whatHolds(node as TimeNode, watermarks!) : null,
            ...{ windows, timers, records, lateRecords, lateInBatch },
          };
        });
      },
    };
  }

  /** The same rules and notes that the executors had, but with every lane, since the commit must keep them all. */
  private withAllLanes(plan: TimePlan, ranges: Ranges, reports: readonly Computed[]): Watermarks {
    const notes = new TimeNotes();
    for (const { time } of reports) notes.merge(time?.notes ?? []);
    const streams = plan.streams.map((stream, index) => ({
      ...stream,
      lanes: this.allLanes(this.streams[index]!, ranges),
    }));
    return new Watermarks({ ...plan, streams }, notes);
  }

  private advance(
    watermarks: Watermarks,
    counts: ReadonlyMap<string, TimeCounts>,
    ranges: Ranges,
    flush: boolean,
  ): Map<string, StoredWatermark> {
    const nodes = this.nodes.filter(hasWatermark);
    const reached = new Map(nodes.map((node) => [node, watermarks.after(node).watermark]));
    // A flush has moved each operator's watermark. Those that feed it move as far, or their results would be late for it.
    for (const node of flush ? nodes.toReversed() : []) {
      for (const input of timeInputsOf(node))
        reached.set(input, Math.max(reached.get(input)!, reached.get(node)! + holdOf(input)));
    }
    return new Map(
      nodes.map((node): [string, StoredWatermark] => {
        const { name } = node.stores;
        const last = this.storedOf(node);
        const watermark = reached.get(node)!;
        if (!assignsTime(node)) return [name, { ...last, watermark, late: last.late + (counts.get(name)?.late ?? 0) }];
        const { largest, quietMs } = watermarks.ofStream(node);
        const begun = watermarks
          .lanesWithBacklog(name)
          .flatMap(({ source, lane, largest: time }) =>
            lane !== null && time > -Infinity ? [[source, lane, time] as const] : [],
          );
        const unasked = last.lanes.filter(([source]) => sourcesOf(node).includes(source) && !rangeOf(ranges, source));
        return [name, { ...last, watermark, largest, quietMs, lanes: [...unasked, ...begun] }];
      }),
    );
  }

  private allLanes(stream: TimeNode, ranges: Ranges): LanePlan[] {
    return sourcesOf(stream).flatMap((source) => lanesOf(source, rangeOf(ranges, source), this.storedOf(stream)));
  }

  private storedOf(node: TimeNode): StoredWatermark {
    return this.stored.get(node.stores.name)!;
  }
}

function countsIn(reports: readonly Computed[]): Map<string, TimeCounts> {
  const sums = new Map<string, TimeCounts>();
  for (const [name, counts] of reports.flatMap(({ time }) => time?.counts ?? [])) addTimeCounts(sums, name, counts);
  return sums;
}
