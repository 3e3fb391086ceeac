// Step 3 of a batch: once every executor has reported, run the outputs that are due.
import type { Logger } from "@millrace/runtime";
import { runOutputs } from "../../outputs/run-outputs.js";
import type { Attempt } from "./attempt.js";
import type { BatchContext } from "./context.js";

/** Runs the outputs, and leaves in `attempt` what they printed and how they changed the driver variables. */
export async function runDueOutputs(
  { graph, variables, codec }: BatchContext,
  attempt: Attempt,
  log: Logger,
): Promise<void> {
  const { dispatch, schedule, reports, queries } = attempt;
  const held = [...reports]
    .flatMap(([executor, { results }]) => results.map((result) => ({ ...result, executor })))
    .sort((a, b) => a.partition - b.partition);
  const due = graph.outputs
    .map((output, index) => ({ output, partitions: held.filter((partition) => partition.output === index) }))
    .filter(({ output }) => schedule.isDue(output.slideMs, dispatch.batch.time));
  try {
    variables.open();
    attempt.printed = await runOutputs(due, dispatch, queries, codec, log);
    attempt.variableChanges = variables.changes();
  } finally {
    variables.close();
  }
}
