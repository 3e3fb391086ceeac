import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MillraceError } from "@millrace/shared";
import { onTestFinished, vi } from "vitest";
import { openStore, type Store, type Update } from "../src/index.js";

type Edits = Record<string, string | null>;

export function step(from: string, to: string, fields: Edits = {}, blobs: Edits = {}, epoch = 1): Update {
  return { epoch, from, to, fields: new Map(Object.entries(fields)), blobs: new Map(Object.entries(blobs)) };
}

/** Blobs that each hold their own name. */
export function blobsNamed(...names: string[]): Map<string, Uint8Array> {
  return new Map(names.map((name) => [name, bytesOf(name)]));
}

export function bytesOf(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** Closed when the test ends. */
export async function open(location: string): Promise<Store> {
  const store = await openStore(location);
  onTestFinished(() => store.close());
  return store;
}

/** Deleted when the test ends. */
export async function tempFolder(): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "store-"));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

/** The kind and message of the `MillraceError` that the call must reject with, as `kind: message`. */
export async function failureOf(call: Promise<unknown>): Promise<string> {
  try {
    await call;
  } catch (error) {
    if (error instanceof MillraceError) return `${error.kind}: ${error.message}`;
    throw error;
  }
  throw new Error("The call succeeded");
}

export function eventually<T>(check: () => Promise<T> | T): Promise<T> {
  return vi.waitFor(check, { timeout: 60_000, interval: 20 });
}
