import type { Graph, Node, PaneStorage } from "@millrace/shared";

/**
 * Tells which nodes run in the batch of a given time. A stream with a slide of 10 s has a batch only every 10 s, counted
 * from `zeroTime`, as in Spark.
 */
export class NodeSchedule {
  private readonly readers = new Map<Node, Node[]>();
  private readonly answers = new Map<Node, Map<number, boolean>>();

  constructor(
    private readonly graph: Graph,
    nodes: readonly Node[],
    readonly zeroTime: number,
  ) {
    for (const node of nodes) this.readers.set(node, []);
    for (const node of nodes) for (const parent of node.parents) this.readers.get(parent)!.push(node);
  }

  isDue(slideMs: number, time: number): boolean {
    return (time - this.zeroTime) % slideMs === 0;
  }

  /** The first time after `time` at which a stream with this slide emits. */
  nextDue(slideMs: number, time: number): number {
    return this.zeroTime + (Math.floor((time - this.zeroTime) / slideMs) + 1) * slideMs;
  }

  /** Whether anything needs this node's batch at `time`, be it now or in a window that emits later. */
  runs(node: Node, time: number): boolean {
    const answers = this.answers.get(node) ?? new Map<number, boolean>();
    this.answers.set(node, answers);
    if (!answers.has(time)) answers.set(time, this.decide(node, time));
    return answers.get(time)!;
  }

  /** Once the batch at `time` is done, the window no longer needs the batches up to the time that this returns. */
  horizon(window: PaneStorage, time: number): number {
    if (!window.incremental) return this.nextDue(window.slideMs, time) - window.windowMs;
    // A batch is taken out of the running total only when the window emits, so it must be kept until then.
    return this.isDue(window.slideMs, time) ? time - window.windowMs : -Infinity;
  }

  private decide(node: Node, time: number): boolean {
    const { runsEveryMs, stores } = node;
    if (runsEveryMs !== undefined)
      return this.isDue(runsEveryMs, time) && (stores?.kind !== "panes" || this.fallsInWindow(node, stores, time));
    return (
      this.graph.outputs.some((output) => output.parent === node && this.isDue(output.slideMs, time)) ||
      this.readers.get(node)!.some((reader) => this.runs(reader, time))
    );
  }

  /** Whether the batch at `time` is part of an emission of the window that something reads. */
  private fallsInWindow(node: Node, { windowMs, slideMs }: PaneStorage, time: number): boolean {
    const readers = this.readers.get(node)!;
    for (let emission = this.nextDue(slideMs, time - 1); emission - windowMs < time; emission += slideMs) {
      if (readers.some((reader) => this.runs(reader, emission))) return true;
    }
    return false;
  }
}
