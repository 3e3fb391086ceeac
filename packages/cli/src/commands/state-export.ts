import { readShards, type StoredBlob } from "@millrace/checkpoint";
import { ValueCodec } from "@millrace/codec";
import { ABOUT_ITEM, readCheckpoint, readState, type AboutKeys } from "@millrace/driver";
import { Reassembler, type StateChunk } from "@millrace/runtime/rpc";
import { MillraceError } from "@millrace/shared";
import type { Command } from "commander";
import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import type { ClientFlags } from "../flags.js";
import { jobLines } from "../state/job-lines.js";
import { keyLine } from "../state/key-lines.js";
import {
  checkOperator,
  checkpointOf,
  stateFlags,
  WHERE_STATE_IS,
  withStore,
  type StateFlags,
} from "../state/location.js";
import { print } from "../terminal.js";

export const command: CommandSpec = {
  details:
    'With an operator, it prints a line {"key":…,"value":…} for each key at the last commit, even while the job runs. ' +
    "Without one, it prints the whole job for `state import`: state, timeouts, windows, variables, positions and code. " +
    WHERE_STATE_IS,
  examples: [
    "state export word-count counts > counts.jsonl",
    "state export word-count --checkpoint .millrace > job.jsonl",
  ],
  flags: stateFlags,
  action: stateExport,
};

const PRINT_CHARACTERS = 64 * 1024;

async function stateExport(
  job: string,
  operator: string | undefined,
  flags: StateFlags,
  command: Command,
): Promise<void> {
  checkOperator(operator);
  if (operator === undefined && process.stdout.isTTY)
    throw new MillraceError(
      "usage",
      "Name an operator to see its keys, or send the whole job to a file, with `> FILE`.",
    );
  const show = (blobs: AsyncIterable<StoredBlob>): Promise<void> =>
    operator === undefined ? printJob(blobs) : printKeys(operator, blobs);
  const checkpoint = checkpointOf(flags, command);
  if (checkpoint === undefined) return show(fromDriver(flags, job, operator ?? ""));
  await withStore(checkpoint, (store) =>
    show(operator === undefined ? readCheckpoint(store, job) : readState(store, job, operator)),
  );
}

async function printKeys(operator: string, items: AsyncIterable<StoredBlob>): Promise<void> {
  let about: AboutKeys = { version: 1 };
  async function* blobs(): AsyncGenerator<StoredBlob> {
    for await (const item of items) {
      if (item.name === ABOUT_ITEM) about = JSON.parse(Buffer.from(item.bytes).toString()) as AboutKeys;
      else yield item;
    }
  }
  let lines = "";
  for await (const shard of readShards(operator, blobs(), new ValueCodec([], "describe"))) {
    for (const [key, value] of shard) {
      lines += keyLine(key, value, about);
      if (lines.length < PRINT_CHARACTERS) continue;
      await print(lines);
      lines = "";
    }
  }
  await print(lines);
}

async function printJob(blobs: AsyncIterable<StoredBlob>): Promise<void> {
  for await (const line of jobLines(blobs)) await print(line);
}

async function* fromDriver(flags: ClientFlags, job: string, operator: string): AsyncGenerator<StoredBlob> {
  const control = await Control.connect(flags);
  const reassembler = new Reassembler();
  const chunks: AsyncIterable<StateChunk> = control.client.readState({ job, operator }, control.metadata);
  try {
    for await (const chunk of chunks) {
      const bytes = reassembler.add(chunk);
      if (bytes) yield { shard: chunk.shard, name: chunk.blob, bytes };
    }
  } catch (error) {
    throw control.explain(error as Error);
  }
}
