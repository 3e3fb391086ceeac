import { checkJobName, MillraceError, type Send, type SendResult } from "@millrace/shared";
import { describeJob } from "../process/job-info.js";
import type { Leader } from "../process/leader.js";

/** Hands a send to the job's run. Between two runs, as in a replacement or a failover, the job is `unavailable`. */
export async function sendToJob({ jobs, store }: Leader, name: string, send: Send): Promise<SendResult> {
  checkJobName(name);
  const run = jobs.get(name)?.run;
  if (run) return run.send(send);
  const info = await describeJob(name, jobs.get(name), store);
  if (!info) return { outcome: "unknown", message: `There is no job "${name}". Start it with \`millrace submit\`.` };
  if (info.state === "running" || info.state === "waiting")
    throw new MillraceError("unavailable", `Job "${name}" is starting. ${info.reason}`.trim());
  const state = info.state === "failed" ? `has failed (\`millrace status ${name}\` says why)` : "is stopped";
  throw new MillraceError("refused", `Job "${name}" ${state}, and takes no records. Run \`millrace start ${name}\`.`);
}
