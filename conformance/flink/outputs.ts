// Turns each batch of a case into a line, as Pipeline.java does.
import { runBatches, type RunBatchesOptions } from "millrace/testing";
import type { Answer } from "../peer.js";
import type { Case } from "./cases.js";
import { buildPipeline, type Emission } from "./pipeline.js";

export async function answerOf(each: Case, options: RunBatchesOptions = {}): Promise<Answer> {
  const batches = each.inputs[0]!.batches.length;
  const output = await runBatches([], (_, ssc) => buildPipeline(ssc, each), { ...options, batches, flush: each.flush });
  return output.map((emissions, index) => lineOf(each, index + 1, emissions));
}

/** Steps are parted by `|`. What a step emitted is sorted, except that `process` keeps the order within each key. */
export function lineOf({ steps }: Case, batch: number, emissions: readonly Emission[]): string {
  const parts = steps.map(({ op }, index) => {
    const texts = emissions.filter(([step]) => step === index).map(([, text]) => text);
    return (op === "process" ? texts.sort((a, b) => parseInt(a) - parseInt(b)) : texts.sort()).join(" ");
  });
  return `${batch}:${parts.join("|")}`;
}
