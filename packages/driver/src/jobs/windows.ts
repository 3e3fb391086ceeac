import { blobsOfKind, type CommitRecord } from "@millrace/checkpoint";
import type { BlobInfo, Named, PaneBlob, PaneStorage } from "@millrace/shared";
import type { NodeSchedule } from "../planner/node-schedule.js";
import type { ManifestWriter } from "./manifest-writer.js";

/** The batches that a job's windows hold in the store. */
export class Windows {
  private panes: Named<PaneBlob>[] = [];

  constructor(
    private readonly windows: readonly PaneStorage[],
    private readonly manifest: ManifestWriter,
  ) {
    this.committed(blobsOfKind(manifest.blobs, "pane"));
  }

  panesOf(window: string): Named<PaneBlob>[] {
    return this.panes.filter(({ operator }) => operator === window);
  }

  holdsData(window: string): boolean {
    return this.panes.some(({ operator }) => operator === window);
  }

  lastEmissionOf(window: string): number {
    return this.manifest.commit?.emissions.find(([name]) => name === window)?.[1] ?? 0;
  }

  /** What the commit of the batch at `time` records, and the blobs that have then left their window. */
  after(time: number, schedule: NodeSchedule): { emissions: CommitRecord["emissions"]; expired: string[] } {
    const horizons = new Map(this.windows.map((window) => [window.name, schedule.horizon(window, time)]));
    const emissions = new Map(this.manifest.commit?.emissions);
    for (const { name, slideMs } of this.windows) if (schedule.isDue(slideMs, time)) emissions.set(name, time);
    // The batches of a window that the code no longer has are kept, as the state of such an operator is.
    const expired = this.panes.filter((pane) => pane.time <= (horizons.get(pane.operator) ?? -Infinity));
    return { emissions: [...emissions], expired: expired.map(({ name }) => name) };
  }

  committed(added: readonly Named<BlobInfo>[]): void {
    const fresh = added
      .filter((blob) => blob.kind === "pane")
      .sort((a, b) => a.time - b.time || a.partition - b.partition);
    this.panes = [...this.panes.filter(({ name }) => this.manifest.blobs.has(name)), ...fresh];
  }
}
