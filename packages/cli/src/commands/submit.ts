import { asBuffer } from "@millrace/codec";
import { prepareJob } from "../bundle/prepare-job.js";
import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { clientFlags, flag, jobFlags, type ClientFlags, type JobFlags } from "../flags.js";
import { followJob } from "../job-log.js";
import { showBacklog } from "../progress.js";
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
    ...jobFlags(),
    ...clientFlags(),
  ],
  action: submit,
};

interface SubmitFlags extends JobFlags, ClientFlags {
  readonly replace?: boolean;
  readonly follow?: boolean;
}

async function submit(file: string, flags: SubmitFlags): Promise<void> {
  const { spec, bundle } = await prepareJob(file, flags);
  const control = await Control.connect(flags);
  const request = {
    ...spec,
    bundle: asBuffer(bundle),
    replace: flags.replace,
    renames: flags.rename.map(([from, to]) => ({ from, to })),
    drops: [...flags.dropState],
  };
  await announceStart(
    control,
    spec.name,
    await control.call((client, metadata, done) => client.submit(request, metadata, done)),
  );
  if (!flags.follow) return;
  const stop = showBacklog(async () => (await listJobs(control)).find(({ name }) => name === spec.name));
  await followJob(control, flags, spec.name).finally(stop);
}
