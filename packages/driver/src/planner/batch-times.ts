import type { CommitRecord } from "@millrace/checkpoint";
import type { Graph, Node, PaneStorage } from "@millrace/shared";
import { NodeSchedule } from "./node-schedule.js";

export interface BatchTime {
  readonly time: number;
  /** False for a batch that a late job runs only so that a window can emit what it holds. */
  readonly takesInput: boolean;
}

/**
 * Chooses batch times. They are multiples of the interval and only increase. A late job skips to the latest tick, but
 * stops on the way at every emission of a window that holds data.
 */
export class BatchTimes {
  private readonly intervalMs: number;
  private readonly firstTick: number;
  /** For each window, how long after a batch took input that input can still affect it. */
  private readonly reachMs = new Map<PaneStorage, number>();

  constructor(
    private readonly graph: Graph,
    private readonly nodes: readonly Node[],
    startedAt: number,
  ) {
    this.intervalMs = graph.batchIntervalMs;
    this.firstTick = this.tickAt(startedAt) + this.intervalMs;
    const upstream = new Map<Node, number>();
    for (const node of nodes) {
      const window = node.stores?.kind === "panes" ? node.stores : undefined;
      const own = window ? window.windowMs + window.slideMs : 0;
      upstream.set(node, own + Math.max(0, ...node.parents.map((parent) => upstream.get(parent)!)));
      if (window) this.reachMs.set(window, upstream.get(node)!);
    }
  }

  /** The batch that follows `last`. It may start once the clock has reached its time. */
  next(now: number, last: CommitRecord | undefined, holdsData: (window: string) => boolean): BatchTime {
    const latest = Math.max(this.tickAt(now), this.firstTick, last ? this.tickAt(last.time) + this.intervalMs : 0);
    if (!last || this.reachMs.size === 0 || last.zeroTime % this.intervalMs !== 0)
      return { time: latest, takesInput: true };

    const schedule = new NodeSchedule(this.graph, this.nodes, last.zeroTime);
    let time = latest;
    for (const [window, reachMs] of this.reachMs) {
      const emission = schedule.nextDue(window.slideMs, last.time);
      if (holdsData(window.name) && emission - reachMs < last.inputTime) time = Math.min(time, emission);
    }
    // A job that is far behind takes no input until it has caught up. New input would fill the windows again, and the
    // job would then have to stop at every tick that it missed.
    return { time, takesInput: latest - time < Math.max(...this.reachMs.values()) };
  }

  /** Slides go on counting from the job's first batch, unless a new interval no longer fits it. */
  scheduleAt(time: number, last: CommitRecord | undefined): NodeSchedule {
    const fits = last && (time - last.zeroTime) % this.intervalMs === 0;
    return new NodeSchedule(this.graph, this.nodes, fits ? last.zeroTime : time - this.intervalMs);
  }

  private tickAt(time: number): number {
    return Math.floor(time / this.intervalMs) * this.intervalMs;
  }
}
