import type { AssignsTime } from "../graph/description.js";
import { assignsTime, timeInputsOf, type TimeNode } from "./timed-nodes.js";
import type { TimeNotes } from "./time-notes.js";
import type { LanePlan, TimePlan } from "./time-plan.js";

export interface Progress {
  readonly watermark: number;
  /** The node has been quiet for longer than its `idleAfter`, so it holds back no operator that has another input. */
  readonly idle: boolean;
}

export interface StreamProgress extends Progress {
  readonly largest: number;
  readonly quietMs: number;
  /** Of the lanes that still have unread input, the one that is furthest behind. */
  readonly slowestLane: LanePlan | undefined;
}

export interface OperatorProgress extends Progress {
  /** The watermark that its inputs allow. Only a flush moves `watermark` further. */
  readonly fromInputs: number;
  /** The input whose watermark this one follows. */
  readonly slowestInput: TimeNode;
}

/**
 * The rules of the watermark, for one batch. A watermark `W` says that no more records with a time below `W` are
 * expected. Executors and the driver all use this class on the same plan and the same notes.
 */
export class Watermarks {
  private readonly stored: ReadonlyMap<string, number>;

  constructor(
    private readonly plan: TimePlan,
    private readonly notes: TimeNotes,
  ) {
    this.stored = new Map(plan.committed);
  }

  /** The watermark against which the batch's records are judged. A new operator starts from that of its inputs. */
  before(node: TimeNode): number {
    const own = this.stored.get(node.stores.name) ?? -Infinity;
    if (assignsTime(node)) return own;
    return Math.max(own, Math.min(...timeInputsOf(node).map((input) => this.before(input) - holdOf(input))));
  }

  /** The watermark after the batch. It is known once every stage that feeds the node is done. */
  after(node: TimeNode): Progress {
    return assignsTime(node) ? this.ofStream(node) : this.ofOperator(node);
  }

  ofStream(node: TimeNode<AssignsTime>): StreamProgress {
    const { name } = node.stores;
    const { maxDelayMs, idleAfterMs = Infinity } = node.time;
    const stream = this.plan.streams.find((each) => each.name === name)!;
    const largest = Math.max(stream.largest, this.notes.get("largest", name));
    const slowestLane = this.lanesWithBacklog(name).reduce<LanePlan | undefined>(
      (slowest, lane) => (slowest && slowest.largest <= lane.largest ? slowest : lane),
      undefined,
    );
    const quietMs = slowestLane || this.notes.has("active", name) ? 0 : stream.quietMs + this.plan.elapsedMs;
    const idle = quietMs >= idleAfterMs;
    const reached = Math.min(idle ? largest + quietMs : largest, slowestLane?.largest ?? Infinity);
    return { watermark: Math.max(this.before(node), reached - maxDelayMs), idle, largest, quietMs, slowestLane };
  }

  ofOperator(node: TimeNode): OperatorProgress {
    const inputs = timeInputsOf(node)
      .map((input) => ({ input, ...this.after(input) }))
      .map((each) => ({ ...each, watermark: each.watermark - holdOf(each.input) }))
      .sort((a, b) => Number(a.watermark > b.watermark) - Number(a.watermark < b.watermark));
    // When all inputs are idle, none holds the others back, so the one that is furthest on counts.
    const slowest = inputs.find(({ idle }) => !idle) ?? inputs.at(-1)!;
    const fromInputs = Math.max(this.before(node), slowest.watermark);
    const watermark = Math.max(fromInputs, this.notes.get("flushed-to", node.stores.name));
    return { watermark, fromInputs, idle: slowest.idle, slowestInput: slowest.input };
  }

  /** The planned lanes that have unread input after the batch, each with the largest time that it has then had. */
  lanesWithBacklog(stream: string): LanePlan[] {
    const { notes } = this;
    const isUnfinished = ({ source, splits }: LanePlan): boolean =>
      notes.has("unread", source) && splits.some((split) => split >= notes.get("unread", source));
    const largestOf = ({ source, lane, splits, largest }: LanePlan): number =>
      lane === null
        ? largest
        : Math.max(largest, ...splits.map((split) => notes.get("largest", stream, source, split)));
    return this.plan.streams
      .find(({ name }) => name === stream)!
      .lanes.filter((lane) => lane.hasBacklog || isUnfinished(lane))
      .map((lane) => ({ ...lane, largest: largestOf(lane) }));
  }
}

/** How far below a node's own watermark lies the one that its readers see. */
export function holdOf({ time }: TimeNode): number {
  return time.kind === "waits" ? time.holdsBackMs : 0;
}
