import { asBuffer } from "@millrace/codec";
import type { CommandSpec } from "../command.js";
import { clientFlags, flag, jobFlags } from "../flags.js";
import { followJob } from "../job-log.js";
import { showBacklog } from "../progress.js";
import { shipJob, type ShipFlags } from "../shipping/ship-job.js";
import { listJobs } from "./jobs.js";
import { announceStart } from "./start.js";

export const command: CommandSpec = {
  details:
    "A job that has a checkpoint resumes from it, also with other code, another interval or other partitions. " +
    "If stored data would be stranded, nothing changes, and the message names the --rename or --drop-state to give.",
  examples: [
    "submit word-count.ts --param input=/data/books --follow",
    "submit word-count.ts --param input=/data/books --replace",
    "submit word-count.ts --param input=/data/books --replace --rename counts=totals",
  ],
  flags: () => [
    flag("--replace", "swap the code of a running job between two batches"),
    flag("-f, --follow", "then show the job's output; Ctrl-C leaves the job running"),
    flag("--include <path>", "also ship this file, folder or package; repeat it for more")
      .argParser((path, paths: readonly string[]) => [...paths, path])
      .default([], "none"),
    ...jobFlags(),
    ...clientFlags(),
  ],
  action: submit,
};

interface SubmitFlags extends ShipFlags {
  readonly replace?: boolean;
  readonly follow?: boolean;
}

async function submit(file: string, flags: SubmitFlags): Promise<void> {
  const { control, name, bundle, pieces } = await shipJob(file, flags);
  const request = {
    name,
    pieces,
    directory: process.cwd(),
    params: flags.param,
    batchIntervalMs: flags.batchInterval,
    bundle: asBuffer(bundle),
    replace: flags.replace,
    renames: flags.rename.map(([from, to]) => ({ from, to })),
    drops: [...flags.dropState],
  };
  await announceStart(
    control,
    name,
    await control.call((client, metadata, done) => client.submit(request, metadata, done)),
  );
  if (!flags.follow) return;
  const stop = showBacklog(async () => (await listJobs(control)).find((job) => job.name === name));
  await followJob(control, flags, name).finally(stop);
}
