import { existsSync } from "node:fs";
import { readState, type StoredBlob } from "@millrace/driver";
import { readShards } from "@millrace/executor";
import { ValueCodec } from "@millrace/shared";
import { Reassembler, type StateChunk } from "@millrace/shared/rpc";
import { openStore } from "@millrace/store";
import type { Command } from "commander";
import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { checkpointFlag, clientFlags, DEFAULT_CHECKPOINT, type ClientFlags } from "../flags.js";
import { toJson } from "../state-json.js";
import { print, say } from "../terminal.js";

export const command: CommandSpec = {
  examples: ["state export word-count counts --checkpoint .millrace"],
  flags: () => [checkpointFlag(), ...clientFlags()],
  action: stateExport,
};

interface ExportFlags extends ClientFlags {
  readonly checkpoint?: string;
}

const PRINT_CHARACTERS = 64 * 1024;

async function stateExport(job: string, operator: string, flags: ExportFlags, command: Command): Promise<void> {
  const checkpoint = checkpointToRead(flags, command);
  const blobs = checkpoint === undefined ? fromDriver(flags, job, operator) : fromStore(checkpoint, job, operator);
  let lines = "";
  for await (const shard of readShards(operator, blobs, new ValueCodec([], "describe"))) {
    for (const [key, value] of shard) {
      lines += `${JSON.stringify({ key: toJson(key), value: toJson(value) })}\n`;
      if (lines.length < PRINT_CHARACTERS) continue;
      await print(lines);
      lines = "";
    }
  }
  await print(lines);
}

/** A flag outranks a variable. With neither, the folder that `millrace run` left here outranks the default driver. */
function checkpointToRead(flags: ExportFlags, command: Command): string | undefined {
  const driverSource = command.getOptionValueSource("driver");
  if (driverSource === "cli" && command.getOptionValueSource("checkpoint") !== "cli") return undefined;
  if (flags.checkpoint !== undefined || driverSource !== "default" || !existsSync(DEFAULT_CHECKPOINT))
    return flags.checkpoint;
  say(`Reading ${DEFAULT_CHECKPOINT}. To ask a driver instead, give --driver.`);
  return DEFAULT_CHECKPOINT;
}

async function* fromStore(location: string, job: string, operator: string): AsyncGenerator<StoredBlob> {
  const store = await openStore(location);
  try {
    yield* readState(store, job, operator);
  } finally {
    await store.close();
  }
}

async function* fromDriver(flags: ClientFlags, job: string, operator: string): AsyncGenerator<StoredBlob> {
  const control = await Control.connect(flags);
  const reassembler = new Reassembler();
  try {
    for await (const chunk of control.client.readState(
      { job, operator },
      control.metadata,
    ) as AsyncIterable<StateChunk>) {
      const bytes = reassembler.add(chunk);
      if (bytes) yield { shard: chunk.shard, name: chunk.blob, bytes };
    }
  } catch (error) {
    throw control.explain(error as Error);
  }
}
