import { asBuffer } from "@millrace/shared";
import { prepareJob } from "../bundle/prepare-job.js";
import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { clientFlags, jobFlags, type ClientFlags, type JobFlags } from "../flags.js";
import { announceStart } from "./start.js";

export const command: CommandSpec = {
  examples: ["submit log-analyzer.ts --param input=/data/logs"],
  flags: () => [...jobFlags(), ...clientFlags()],
  action: submit,
};

async function submit(file: string, flags: JobFlags & ClientFlags): Promise<void> {
  const { spec, bundle } = await prepareJob(file, flags);
  const control = await Control.connect(flags);
  const request = { ...spec, bundle: asBuffer(bundle) };
  await announceStart(
    control,
    spec.name,
    await control.call((client, metadata, done) => client.submit(request, metadata, done)),
  );
}
