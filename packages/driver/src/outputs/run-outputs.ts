import { setImmediate } from "node:timers/promises";
import type { ValueCodec } from "@millrace/codec";
import type { Logger } from "@millrace/runtime";
import { fromFault, operatorFailure, relayOf, type BatchInfo, type Dispatch, type Output } from "@millrace/shared";
import { commitSink } from "./commit-sink.js";
import { driverDataset } from "./driver-dataset.js";
import type { Queries } from "./queries.js";
import { relaySink } from "./relay-sink.js";
import { remoteDataset, type HeldPartition } from "./remote-dataset.js";

export interface DueOutput {
  readonly output: Output;
  /** The partitions that have records, in order. */
  readonly partitions: readonly HeldPartition[];
}

const RULE = "-".repeat(43);

/** Runs the outputs in the order declared. Returns what `print` has to show once the batch is committed. */
export async function runOutputs(
  due: readonly DueOutput[],
  dispatch: Dispatch,
  queries: Queries,
  codec: ValueCodec,
  log: Logger,
): Promise<string> {
  const { batch } = dispatch;
  let printed = "";
  for (const { output, partitions } of due) {
    if (output.kind === "print") printed += formatBatch(batch.time, output.count, partitions);
    else if (output.kind === "partitions") await runOnExecutors(partitions, queries);
    else if (output.kind === "sink" && relayOf(output.sink) && partitions.length > 0) {
      await runOnExecutors(partitions, queries);
      await relaySink({ output, partitions }, { dispatch, queries, log });
    } else if (output.kind === "sink") await commitSink(output, await runOnExecutors(partitions, queries), dispatch);
    else await runOnDriver(output, partitions, batch, queries, codec);
    if (queries.failure) throw fromFault(queries.failure);
  }
  return printed;
}

function formatBatch(time: number, count: number, partitions: readonly HeldPartition[]): string {
  const lines = partitions.flatMap((partition) => partition.lines).slice(0, count);
  const more = partitions.reduce((sum, partition) => sum + partition.count, 0) > count;
  return [RULE, `Time: ${time} ms`, RULE, ...lines, ...(more ? ["..."] : []), "", ""].join("\n");
}

/** Waits for every executor even when one fails, so that the next attempt does not overlap with this one. */
async function runOnExecutors(partitions: readonly HeldPartition[], queries: Queries): Promise<Uint8Array[]> {
  const holders = new Map(partitions.map(({ executor, output }) => [executor, output]));
  const answers = [...holders].map(
    async ([executor, output]) => (await queries.ask(executor, { kind: "run", output }))!,
  );
  await Promise.allSettled(answers);
  if (queries.failure) throw fromFault(queries.failure);
  return Promise.all(answers);
}

async function runOnDriver(
  output: Output & { kind: "driver" },
  partitions: readonly HeldPartition[],
  batch: BatchInfo,
  queries: Queries,
  codec: ValueCodec,
): Promise<void> {
  const remote = remoteDataset(partitions, queries, codec);
  let running = true;
  try {
    await output.run({ ...batch }, (node) => (running ? driverDataset(node, output.parent, remote) : undefined));
  } catch (thrown) {
    if (!queries.failure) throw operatorFailure(output, thrown);
  } finally {
    running = false;
  }
  // If the user's function left a rejected promise that it did not await, Node reports it in the next turn of the event
  // loop. Waiting for that turn makes the batch fail before it is committed.
  await setImmediate();
}
