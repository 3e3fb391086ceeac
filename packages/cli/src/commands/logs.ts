import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { clientFlags, flag, type ClientFlags } from "../flags.js";
import { followJob, showLog } from "../job-log.js";

export const command: CommandSpec = {
  details: "The driver keeps the latest output of each job in memory. Lines from an executor start with its id.",
  examples: ["logs word-count", "logs word-count --follow"],
  flags: () => [flag("-f, --follow", "go on until the job stops or fails"), ...clientFlags()],
  action: logs,
};

async function logs(name: string, flags: ClientFlags & { readonly follow?: boolean }): Promise<void> {
  const control = await Control.connect(flags);
  await (flags.follow ? followJob(control, flags, name, false) : showLog(control, name));
}
