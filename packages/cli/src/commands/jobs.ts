import type { JobInfo } from "@millrace/runtime/rpc";
import { formatBytes, formatDuration } from "@millrace/shared";
import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { clientFlags, jsonFlag, type ClientFlags } from "../flags.js";
import { formatCount, formatTable, paintState, print } from "../terminal.js";

export const command: CommandSpec = {
  examples: ["jobs", "jobs --json"],
  flags: () => [jsonFlag(), ...clientFlags()],
  action: jobs,
};

export async function listJobs(control: Control): Promise<JobInfo[]> {
  return (await control.call<{ jobs: JobInfo[] }>((client, metadata, done) => client.listJobs({}, metadata, done)))
    .jobs;
}

async function jobs(flags: ClientFlags): Promise<void> {
  const found = await listJobs(await Control.connect(flags));
  if (flags.json) return print(`${JSON.stringify(found)}\n`);
  if (found.length === 0) return print("No jobs. Start one with `millrace submit JOB`.\n");
  const rows = found.map(({ name, state, batch, time, keys, batchMs, lagBytes }) => [
    name,
    paintState(state),
    formatCount(batch),
    batch === 0 ? "-" : new Date(time).toISOString(),
    ...(batchMs === 0 ? ["-", "-", "-"] : [formatCount(keys), formatDuration(batchMs), formatBytes(lagBytes)]),
  ]);
  const reasons = found.filter(({ reason }) => reason).map(({ name, reason }) => `\n${name}: ${reason}\n`);
  await print(formatTable(["NAME", "STATE", "BATCH", "BATCH TIME", "KEYS", "TOOK", "LAG"], rows) + reasons.join(""));
}
