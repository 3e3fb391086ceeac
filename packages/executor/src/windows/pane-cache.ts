import type { FetchBlobs } from "@millrace/checkpoint";
import { joinBytes } from "@millrace/codec";
import { BUFFER_OVERHEAD_BYTES } from "./pane-tree.js";

/**
 * The panes that this executor read for the last emission of a window that gives all of its records. The next emission
 * reads nearly the same ones. A blob never changes, so nothing here can be out of date, whatever becomes of an attempt.
 */
export class PaneCache {
  memoryBytes = 0;
  private readonly blobs = new Map<string, Uint8Array>();
  private readonly used = new Set<string>();
  private nextEmission = 0;

  constructor(private readonly slideMs: number) {}

  async read(names: readonly string[], fetch: FetchBlobs): Promise<(Uint8Array | undefined)[]> {
    const missing = names.filter((name) => !this.blobs.has(name));
    for (const [index, blob] of (missing.length > 0 ? await fetch(missing) : []).entries()) {
      if (!blob) continue;
      // A copy, since the blob may be a small part of a large reply, all of which it would keep alive.
      this.blobs.set(missing[index]!, joinBytes([blob]));
      this.memoryBytes += blob.length + BUFFER_OVERHEAD_BYTES;
    }
    for (const name of names) this.used.add(name);
    return names.map((name) => this.blobs.get(name));
  }

  /** If the batch at `time` was an emission, forgets the panes that it did not read. */
  endBatch(time: number): void {
    if (this.used.size === 0 && time < this.nextEmission) return;
    for (const [name, blob] of this.blobs) {
      if (this.used.has(name)) continue;
      this.blobs.delete(name);
      this.memoryBytes -= blob.length + BUFFER_OVERHEAD_BYTES;
    }
    if (this.used.size > 0) this.nextEmission = time + this.slideMs;
    this.used.clear();
  }
}
