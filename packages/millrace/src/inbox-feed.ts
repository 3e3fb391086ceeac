import { encodeRecords } from "@millrace/client";
import { ValueCodec } from "@millrace/codec";
import type { JobRun } from "@millrace/driver";
import { MillraceError, preview, type Graph } from "@millrace/shared";

export type InboxBatches = Readonly<Record<string, readonly (readonly unknown[])[]>>;

/** For `runBatches`: sends each inbox its records for a batch, just before that batch is planned. */
export class InboxFeed {
  /** The most batches that any inbox has records for. */
  readonly batches: number;
  /** Why a send was refused, if one was. */
  failure: unknown;
  private fedBatches = 0;
  private fed: Promise<void> = Promise.resolve();
  private target: { readonly run: JobRun; readonly codec: ValueCodec } | undefined;

  constructor(private readonly inboxes: InboxBatches) {
    const lists = typeof inboxes === "object" && inboxes !== null ? Object.values(inboxes) : [undefined];
    if (Array.isArray(inboxes) || !lists.every((list) => Array.isArray(list) && list.every(Array.isArray))) {
      const shape = `inboxes has one array of records for each batch of each inbox, such as { clicks: [["a"], ["b"]] }`;
      throw new MillraceError("usage", `runBatches: ${shape}, but got ${preview(inboxes)}.`);
    }
    this.batches = Math.max(0, ...lists.map((list) => list!.length));
  }

  attach(run: JobRun, graph: Graph): void {
    this.target = { run, codec: new ValueCodec(graph.classes) };
  }

  /** Sends the records of the run's next batch, once. If that fails, it ends the run. */
  beforeBatch(): Promise<void> {
    const { run, codec } = this.target!;
    if (this.fedBatches > run.batch) return this.fed;
    this.fedBatches = run.batch + 1;
    return (this.fed = this.send(run, codec).catch((error: unknown) => {
      this.failure = error;
      run.halt();
    }));
  }

  private async send(run: JobRun, codec: ValueCodec): Promise<void> {
    for (const [inbox, batches] of Object.entries(this.inboxes)) {
      const records = batches[run.batch];
      if (!records) continue;
      const result = await run.inboxes.send({ inbox, form: "values", body: encodeRecords(records, codec) });
      if (result.outcome === "unknown") throw new MillraceError("usage", result.message);
      if (result.outcome === "full")
        throw new MillraceError("usage", `runBatches: the inbox "${inbox}" is full. Give it fewer records.`);
    }
  }
}
