import type { Result } from "../results.js";
import { format } from "./markdown.js";
import { Measures, stolenPercent } from "./measures.js";

/** The latest round in one line, or why it failed. */
export function latestRound(result: Result): string {
  if (result.failure !== undefined) return `FAILED. ${result.failure}`;
  const round = result.rounds.at(-1)!;
  const measures = new Measures({ ...result, rounds: [round] });
  const cpu = Object.entries(round.cpuMs).map(([role, ms]) => `${role} ${format(ms / round.batchMs.length)}`);
  return [
    `${format(measures.rate, 0)} records/s`,
    `median ${format(measures.batchMs())} ms, slowest ${format(measures.batchMs(1))}`,
    `CPU ms a batch: ${cpu.join(", ")}`,
    `${format(stolenPercent(round), 0)}% stolen`,
    `${format(round.peakBytes / 1e6)} MB`,
  ].join("; ");
}
