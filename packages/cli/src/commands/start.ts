import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { clientFlags, type ClientFlags } from "../flags.js";
import { print, say } from "../terminal.js";
import { listExecutors } from "./executors.js";

export const command: CommandSpec = {
  examples: ["start word-count"],
  flags: clientFlags,
  action: start,
};

async function start(name: string, flags: ClientFlags): Promise<void> {
  const control = await Control.connect(flags);
  await announceStart(
    control,
    name,
    await control.call((client, metadata, done) => client.startJob({ name }, metadata, done)),
  );
}

export async function announceStart(
  control: Control,
  name: string,
  { batch, replaced }: { batch: number; replaced: boolean },
): Promise<void> {
  const resumed = `${replaced ? "Replaced" : "Resumed"} "${name}" after batch ${batch}.\n`;
  await print(batch === 0 && !replaced ? `Started "${name}".\n` : resumed);
  if ((await listExecutors(control)).length === 0) say("It waits for an executor. Start one with `millrace executor`.");
}
