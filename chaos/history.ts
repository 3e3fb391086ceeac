import { JOB } from "./rig.js";

export interface History {
  readonly commits: number;
  readonly epochs: number;
  readonly violations: string[];
}

/**
 * Checks Redis's own record of writes: each commit is of the batch after the last, and no driver writes to the
 * manifest once a later one has. The final state alone would miss a stale write that was overwritten in time.
 */
export function auditHistory(writes: Iterable<string[]>): History {
  const violations: string[] = [];
  let [batch, epoch, commits, epochs] = [0, 0, 0, 0];
  for (const [name, key, ...pairs] of writes) {
    if (name?.toUpperCase() !== "HSET") continue;
    const field = (wanted: string): string | undefined =>
      pairs.find((_, at) => at % 2 === 1 && pairs[at - 1] === wanted);
    if (key === `millrace:{${JOB}}:head` && field("epoch") !== undefined) {
      const writer = Number(field("epoch"));
      if (writer < epoch) violations.push(`The driver of epoch ${writer} wrote after that of epoch ${epoch}.`);
      if (writer > epoch) [epoch, epochs] = [writer, epochs + 1];
    } else if (key === `millrace:{${JOB}}:fields` && field("commit") !== undefined) {
      const next = Number(/"batch":(\d+)/.exec(field("commit")!)?.[1]);
      if (next !== batch + 1) violations.push(`Batch ${next} was committed after batch ${batch}.`);
      [batch, commits] = [next, commits + 1];
    }
  }
  return { commits, epochs, violations };
}
