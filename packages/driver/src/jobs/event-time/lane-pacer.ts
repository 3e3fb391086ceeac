import { hasWatermark, sourcesOf, type Node, type UnreadLane } from "@millrace/shared";
import { divideBudget, type PacedLane } from "./divide-budget.js";

/** What the last plan did with a lane. */
interface LastPlan {
  /** The lane's time before that plan. */
  readonly time: number;
  readonly readBytes: number;
  readonly leftBytes: number;
  /** The bytes and the event time that earlier plans covered. Each plan counts half as much as the next. */
  readonly coveredBytes: number;
  readonly coveredMs: number;
}

/** Gives the largest event time of each of a source's lanes at the last commit, or `-Infinity`. */
export type LaneTimes = (source: string) => (lane: string) => number;

/**
 * Makes the lanes of a backlog move through event time together. A lane that ran ahead would open windows that stay open
 * until the slowest lane gets there. All that it remembers is an estimate, which a restart may lose.
 */
export class LanePacer {
  /** For each source with event time, the sources whose watermarks meet its own in some operator, itself included. */
  private readonly groups = new Map<string, readonly string[]>();
  private readonly lastPlans = new Map<string, ReadonlyMap<string, LastPlan>>();

  constructor(
    nodes: readonly Node[],
    private readonly timesOf: LaneTimes,
  ) {
    for (const node of nodes.filter(hasWatermark)) {
      const group = [...new Set(sourcesOf(node).flatMap((source) => this.groups.get(source) ?? [source]))];
      for (const source of group) this.groups.set(source, group);
    }
  }

  paces(source: string): boolean {
    return this.groups.has(source);
  }

  /** How much of the batch's budget a source should get, where 1 is an equal share. */
  weightOf(source: string, equalShareBytes: number): number {
    const waiting = (this.groups.get(source) ?? [])
      .map((name) => ({ name, unread: this.leftOf(name) }))
      .filter(({ unread }) => unread.length > 0);
    if (waiting.length < 2 || !waiting.some(({ name }) => name === source)) return 1;
    const lanes = waiting.flatMap(({ name, unread }) => this.known(name, unread).map((lane) => ({ ...lane, name })));
    const budgetBytes = equalShareBytes * waiting.length;
    const shares = divideBudget(lanes, budgetBytes);
    const total = shares.reduce((sum, bytes) => sum + bytes, 0);
    if (total < budgetBytes) return 1;
    return shares.reduce((sum, bytes, index) => sum + (lanes[index]!.name === source ? bytes : 0), 0) / equalShareBytes;
  }

  pace(source: string, unread: readonly UnreadLane[], budgetBytes: number): number[] {
    const shares = divideBudget(this.known(source, unread), budgetBytes);
    this.remember(source, unread, shares);
    return shares;
  }

  remember(source: string, unread: readonly UnreadLane[], shares: readonly number[]): void {
    const plans = this.known(source, unread).map((lane, index): [string, LastPlan] => [
      unread[index]!.lane,
      { ...lane, readBytes: shares[index]!, leftBytes: lane.unreadBytes - shares[index]! },
    ]);
    this.lastPlans.set(source, new Map(plans));
  }

  private leftOf(source: string): UnreadLane[] {
    const lanes = [...(this.lastPlans.get(source) ?? [])];
    return lanes.flatMap(([lane, { leftBytes }]) => (leftBytes > 0 ? { lane, unreadBytes: leftBytes } : []));
  }

  private known(
    source: string,
    unread: readonly UnreadLane[],
  ): (PacedLane & Pick<LastPlan, "coveredBytes" | "coveredMs">)[] {
    const timeOf = this.timesOf(source);
    return unread.map(({ lane, unreadBytes }) => {
      const time = timeOf(lane);
      const last = this.lastPlans.get(source)?.get(lane);
      let { coveredBytes = 0, coveredMs = 0 } = last ?? {};
      if (last?.readBytes && last.time > -Infinity && time >= last.time) {
        coveredBytes = coveredBytes / 2 + last.readBytes;
        coveredMs = coveredMs / 2 + (time - last.time);
      }
      const bytesPerMs = coveredBytes > 0 ? coveredBytes / Math.max(1, coveredMs) : undefined;
      // Only a lane that was left with unread input would have had its time stored.
      const wasRead = last !== undefined && last.readBytes > 0 && last.leftBytes > 0;
      return { unreadBytes, time, bytesPerMs, wasRead, coveredBytes, coveredMs };
    });
  }
}
