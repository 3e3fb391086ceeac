import { randomUUID } from "node:crypto";
import { ownPlatform } from "@millrace/runtime";
import type { JobSpec } from "@millrace/shared";
import type { JobFlags } from "../flags.js";
import { packageGroup } from "../shipping/file-set.js";
import { nativePackages } from "../shipping/native-packages.js";
import type { PackageSet } from "../shipping/package-set.js";
import { checkOwnPlatform } from "../shipping/platform-fit.js";
import { bundleJob, type BundledJob } from "./bundle-job.js";
import { inspectJob } from "./inspect-job.js";

export interface PreparedJob {
  readonly spec: Omit<JobSpec, "bundle">;
  readonly bundle: Uint8Array;
}

/**
 * Bundles a job file for this machine, where its files stay in their places. It evaluates the job once, so that every
 * mistake in it or its parameters shows before anything starts.
 */
export async function prepareJob(file: string, flags: JobFlags): Promise<PreparedJob> {
  return prepareBundled(await bundleJob(file), flags);
}

export async function prepareBundled(job: BundledJob, flags: JobFlags, signal?: AbortSignal): Promise<PreparedJob> {
  checkNativeCode(job.packages);
  const bundle = Buffer.from(job.code);
  const settings = { params: flags.param, batchIntervalMs: flags.batchInterval };
  const name = await inspectJob({ bundle, ...settings }, undefined, signal);
  const submission = { id: randomUUID(), renames: flags.rename, drops: flags.dropState };
  return { spec: { name, directory: process.cwd(), ...settings, submission }, bundle };
}

function checkNativeCode(packages: PackageSet): void {
  const groups = [...packages.members.keys()].map((folder) => packageGroup(folder, new Set()));
  checkOwnPlatform(nativePackages(packages, groups), ownPlatform());
}
