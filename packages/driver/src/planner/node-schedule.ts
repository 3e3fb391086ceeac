import { isStateful, type Graph, type Node, type NodeOf, type Window } from "@millrace/shared";

/** Tells which parts of a graph run at which batch time. Slides count from `zeroTime`, as in Spark. */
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

  /** After the batch at `time`, a window needs only the batches later than this. */
  horizon(window: Window, time: number): number {
    if (!window.incremental) return this.nextDue(window.slideMs, time) - window.windowMs;
    // Only an emission takes batches out of the carried values, which may still be those of a longer window.
    return this.isDue(window.slideMs, time) ? time - window.windowMs : -Infinity;
  }

  private decide(node: Node, time: number): boolean {
    if (isStateful(node)) return this.isDue(node.slideMs, time);
    if (node.kind === "panes") return this.isDue(node.parentSlideMs, time) && this.fallsInWindow(node, time);
    return (
      this.graph.outputs.some((output) => output.parent === node && this.isDue(output.slideMs, time)) ||
      this.readers.get(node)!.some((reader) => this.runs(reader, time))
    );
  }

  private fallsInWindow(panes: NodeOf<"panes">, time: number): boolean {
    const slices = this.readers.get(panes)!;
    for (let at = this.nextDue(panes.slideMs, time - 1); at - panes.windowMs < time; at += panes.slideMs) {
      if (slices.some((slice) => this.runs(slice, at))) return true;
    }
    return false;
  }
}
