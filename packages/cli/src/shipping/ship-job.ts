import { asBuffer } from "@millrace/codec";
import { ownPlatform } from "@millrace/runtime";
import type { Platforms } from "@millrace/runtime/rpc";
import { formatBytes, type Platform } from "@millrace/shared";
import { bundleJob, checkBundleSize } from "../bundle/bundle-job.js";
import { inspectJob } from "../bundle/inspect-job.js";
import { Control } from "../control-client.js";
import type { ClientFlags, JobFlags } from "../flags.js";
import { showProgress } from "../progress.js";
import { say } from "../terminal.js";
import { withListing } from "./listing.js";
import { checkPlatform, unfitFor, type NativePackage } from "./platform-fit.js";
import type { Shipment } from "./shipment.js";

export interface ShipFlags extends JobFlags, ClientFlags {
  readonly include: readonly string[];
}

export interface ShippedJob {
  readonly control: Control;
  readonly name: string;
  readonly bundle: Uint8Array;
  /** The pieces of the job's files, all of which the driver has by now. */
  readonly pieces: string[];
}

/** Bundles a job, evaluates it once to catch mistakes, and sends the driver those of its files that it lacks. */
export async function shipJob(file: string, flags: ShipFlags): Promise<ShippedJob> {
  const job = await bundleJob(file);
  const settings = { params: flags.param, batchIntervalMs: flags.batchInterval };
  const mayHaveFiles = job.uses !== undefined || job.packages.members.size > 0 || flags.include.length > 0;
  const shipment = mayHaveFiles
    ? await (await import("./shipment.js")).gatherShipment(job, Object.values(flags.param), flags.include)
    : undefined;
  for (const notice of shipment?.notices ?? []) say(notice);
  const code = Buffer.from(job.code);
  const natives = shipment?.listing.natives ?? [];
  // Binaries that were installed for the cluster may not load here. Then only the driver can evaluate the job.
  const loadsHere = unfitFor(ownPlatform(), natives).length === 0;
  const ownName = loadsHere ? await inspectJob({ bundle: code, ...settings }) : undefined;
  const control = await Control.connect(flags);
  if (!shipment?.listing.groups.length && !shipment?.listing.folders.length)
    return { control, name: ownName!, bundle: code, pieces: [] };

  const bundle = withListing(job.code, shipment.listing);
  checkBundleSize(file, bundle.length);
  await checkCluster(control, natives);
  const pieces = [...new Set(shipment.listing.groups.flatMap((group) => group.pieces))];
  const sentBytes = await sendMissing(control, ownName ?? "", pieces, shipment);
  say(
    `Shipping ${shipment.summary}. ${sentBytes > 0 ? `Sent ${formatBytes(sentBytes)}` : "The driver has them already"}.`,
  );
  const askDriver = (): Promise<{ name: string }> =>
    control.call((client, metadata, done) =>
      client.inspectJob({ bundle: asBuffer(bundle), ...settings }, metadata, done),
    );
  return { control, name: ownName ?? (await askDriver()).name, bundle, pieces };
}

async function checkCluster(control: Control, natives: readonly NativePackage[]): Promise<void> {
  if (natives.length === 0) return;
  const { driver, executors } = await control.call<Platforms>((client, metadata, done) =>
    client.listPlatforms({}, metadata, done),
  );
  checkPlatform(natives, driver as Platform, "the driver");
  for (const { id, platform } of executors) checkPlatform(natives, platform as Platform, `executor ${id}`);
}

/** Each piece is a call of its own, so the driver's heartbeats never wait long. Returns the bytes that it sent. */
async function sendMissing(control: Control, job: string, pieces: string[], shipment: Shipment): Promise<number> {
  const missing = await control.call<{ pieces: string[] }>((client, metadata, done) =>
    client.findMissingPieces({ job, pieces }, metadata, done),
  );
  let sentBytes = 0;
  const stopShowing = showProgress("Sending files", undefined, () => ({ count: sentBytes, bytesLeft: undefined }));
  try {
    for (const data of shipment.read(missing.pieces)) {
      await control.call((client, metadata, done) => client.putPiece({ data }, metadata, done));
      sentBytes += data.length;
    }
  } finally {
    stopShowing();
  }
  return sentBytes;
}
