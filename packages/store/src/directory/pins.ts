/**
 * A pin keeps a job's blobs from being deleted while someone reads them. It is an empty file whose name holds the
 * reader and the expiry time, so setting one needs no lock and no free space.
 *
 * A reader sets its pin and then reads the manifest. A writer changes the manifest and then looks for pins. So either
 * the writer sees the pin, or the reader sees the new manifest, which no longer names the blobs that the writer
 * deletes.
 */
import { createHash } from "node:crypto";
import { readdir, unlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { unlessMissing } from "./durable-files.js";

interface Pin {
  readonly path: string;
  readonly readerHash: string;
  readonly expiresAtMs: number;
}

export async function setPin(folder: string, reader: string, ttlMs: number): Promise<void> {
  const readerHash = createHash("sha256").update(reader).digest("hex").slice(0, 16);
  const path = join(folder, `${readerHash}.${Math.ceil(Date.now() + ttlMs)}.pin`);
  if (ttlMs > 0) await unlessMissing(writeFile(path, ""));
  await deletePins(folder, (pin) => {
    if (pin.expiresAtMs <= Date.now()) return true;
    return pin.readerHash === readerHash && (ttlMs <= 0 || pin.path !== path);
  });
}

export async function isPinned(folder: string): Promise<boolean> {
  return (await listPins(folder)).some((pin) => pin.expiresAtMs > Date.now());
}

export async function deletePins(folder: string, unwanted: (pin: Pin) => boolean): Promise<void> {
  for (const pin of await listPins(folder)) if (unwanted(pin)) await unlessMissing(unlink(pin.path));
}

async function listPins(folder: string): Promise<Pin[]> {
  return ((await unlessMissing(readdir(folder))) ?? []).flatMap((entry) => {
    const [, readerHash, expiry] = /^([0-9a-f]{16})\.(\d+)\.pin$/.exec(entry) ?? [];
    return readerHash === undefined ? [] : { path: join(folder, entry), readerHash, expiresAtMs: Number(expiry) };
  });
}
