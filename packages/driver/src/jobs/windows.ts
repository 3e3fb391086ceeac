import { blobsOfKind, type CommitRecord } from "@millrace/checkpoint";
import type { BlobInfo, Named, PaneBlob, PaneStorage } from "@millrace/shared";
import type { NodeSchedule } from "../planner/node-schedule.js";
import type { ManifestWriter } from "./manifest-writer.js";
import { PaneList } from "./pane-list.js";

/** The batches that a job's windows hold in the store. */
export class Windows {
  private readonly panes: ReadonlyMap<string, PaneList>;

  constructor(
    private readonly windows: readonly PaneStorage[],
    private readonly manifest: ManifestWriter,
  ) {
    // The batches of a window that the code no longer has are left alone, as the state of such an operator is.
    this.panes = new Map(windows.map(({ name }) => [name, new PaneList()]));
    this.committed(blobsOfKind(manifest.blobs, "pane"));
  }

  /** Those later than `after`, up to `until`, in order. */
  panesOf(window: string, after: number, until: number): Named<PaneBlob>[] {
    return this.panes.get(window)!.between(after, until);
  }

  holdsData(window: string): boolean {
    return !this.panes.get(window)!.isEmpty;
  }

  lastEmissionOf(window: string): number {
    return this.manifest.commit?.emissions.find(([name]) => name === window)?.[1] ?? 0;
  }

  /** What the commit of the batch at `time` records, and the blobs that have then left their window. */
  after(time: number, schedule: NodeSchedule): { emissions: CommitRecord["emissions"]; expired: string[] } {
    const emissions = new Map(this.manifest.commit?.emissions);
    for (const { name, slideMs } of this.windows) if (schedule.isDue(slideMs, time)) emissions.set(name, time);
    const expired = this.windows.flatMap((each) => this.panesOf(each.name, -Infinity, schedule.horizon(each, time)));
    return { emissions: [...emissions], expired: expired.map(({ name }) => name) };
  }

  committed(added: readonly Named<BlobInfo>[]): void {
    const fresh = added
      .filter((blob) => blob.kind === "pane")
      .sort((a, b) => a.time - b.time || a.partition - b.partition);
    for (const list of this.panes.values()) list.dropOldestWhile(({ name }) => !this.manifest.blobs.has(name));
    for (const pane of fresh) this.panes.get(pane.operator)?.push(pane);
  }
}
