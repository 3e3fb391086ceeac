import type { ExecutorInfo } from "@millrace/runtime/rpc";
import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { clientFlags, jsonFlag, type ClientFlags } from "../flags.js";
import { formatTable, paintState, print } from "../terminal.js";

export const command: CommandSpec = {
  examples: ["executors", "executors --json"],
  flags: () => [jsonFlag(), ...clientFlags()],
  action: executors,
};

export async function listExecutors(control: Control): Promise<ExecutorInfo[]> {
  return (
    await control.call<{ executors: ExecutorInfo[] }>((client, metadata, done) =>
      client.listExecutors({}, metadata, done),
    )
  ).executors;
}

async function executors(flags: ClientFlags): Promise<void> {
  const found = await listExecutors(await Control.connect(flags));
  if (flags.json) return print(`${JSON.stringify(found)}\n`);
  if (found.length === 0) return print("No executors. Start one with `millrace executor`.\n");
  const rows = found.map(({ id, draining, shards, address, hostname, pid }) => [
    id,
    paintState(draining ? "draining" : "up"),
    shards,
    address,
    hostname,
    pid,
  ]);
  await print(formatTable(["ID", "STATE", "SHARDS", "ADDRESS", "HOST", "PID"], rows));
}
