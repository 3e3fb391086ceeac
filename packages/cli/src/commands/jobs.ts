import type { JobInfo } from "@millrace/shared/rpc";
import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { clientFlags, jsonFlag, type ClientFlags } from "../flags.js";
import { formatTable, print } from "../terminal.js";

export const command: CommandSpec = {
  examples: ["jobs", "jobs --json"],
  flags: () => [jsonFlag(), ...clientFlags()],
  action: jobs,
};

async function jobs(flags: ClientFlags): Promise<void> {
  const control = await Control.connect(flags);
  const { jobs: found } = await control.call<{ jobs: JobInfo[] }>((client, metadata, done) =>
    client.listJobs({}, metadata, done),
  );
  if (flags.json) return print(`${JSON.stringify(found)}\n`);
  if (found.length === 0) return print("No jobs. Start one with `millrace submit JOB`.\n");
  const rows = found.map(({ name, state, batch, time, keys, batchMs }) => [
    name,
    state,
    batch,
    batch === 0 ? "-" : new Date(time).toISOString(),
    ...(batchMs === 0 ? ["-", "-"] : [keys, `${Math.round(batchMs)} ms`]),
  ]);
  const reasons = found.filter(({ reason }) => reason).map(({ name, reason }) => `\n${name}: ${reason}\n`);
  await print(formatTable(["NAME", "STATE", "BATCH", "BATCH TIME", "KEYS", "TOOK"], rows) + reasons.join(""));
}
