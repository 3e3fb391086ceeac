import { randomUUID } from "node:crypto";
import { JobThread } from "@millrace/runtime/threads";
import { fromFault, type JobSpec } from "@millrace/shared";
import { threadFiles } from "../files.js";
import { DEFAULT_HEAP_BYTES, DEFAULT_TASK_TIMEOUT_MS, type JobFlags } from "../flags.js";
import type { Inspection } from "../threads/inspect-thread.js";
import { bundleJob } from "./bundle-job.js";

export interface PreparedJob {
  readonly spec: Omit<JobSpec, "bundle">;
  readonly bundle: Uint8Array;
}

/** Bundles a job file and evaluates it once, so that every mistake in it or its parameters shows before anything starts. */
export async function prepareJob(file: string, flags: JobFlags): Promise<PreparedJob> {
  const bundle = await bundleJob(file);
  const settings = { params: flags.param, batchIntervalMs: flags.batchInterval };
  const options = { file: threadFiles.inspect, taskTimeoutMs: DEFAULT_TASK_TIMEOUT_MS, heapBytes: DEFAULT_HEAP_BYTES };
  const name = await new Promise<string>((resolve, reject) => {
    const thread = new JobThread<Inspection, never, string>(
      options,
      { bundle, ...settings },
      {
        message(found) {
          resolve(found);
          void thread.terminate();
        },
        died: (fault) => reject(fromFault(fault)),
      },
    );
  });
  const submission = { id: randomUUID(), renames: flags.rename, drops: flags.dropState };
  return { spec: { name, directory: process.cwd(), ...settings, submission }, bundle };
}
