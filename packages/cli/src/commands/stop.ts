import type { JobInfo } from "@millrace/runtime/rpc";
import { MillraceError } from "@millrace/shared";
import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { clientFlags, type ClientFlags } from "../flags.js";
import { print } from "../terminal.js";

export const command: CommandSpec = {
  examples: ["stop word-count"],
  flags: clientFlags,
  action: stop,
};

async function stop(name: string, flags: ClientFlags): Promise<void> {
  const control = await Control.connect(flags);
  const job = await control.call<JobInfo>((client, metadata, done) => client.stopJob({ name }, metadata, done));
  if (job.state === "failed")
    throw new MillraceError("job", `Job "${name}" has failed, after batch ${job.batch}. ${job.reason}`);
  await print(`Stopped "${name}" after batch ${job.batch}.\n`);
}
