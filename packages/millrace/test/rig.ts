import { randomUUID } from "node:crypto";
import { buildGraph } from "@millrace/api";
import { blobsOfKind } from "@millrace/checkpoint";
import type { Clock, RunStatus } from "@millrace/driver";
import { createLogger } from "@millrace/runtime";
import { fromFault, type BlobInfo, type Submission } from "@millrace/shared";
import { createMemoryStore, type Manifest } from "@millrace/store";
import { onTestFinished, vi } from "vitest";
import { runInProcess } from "../src/in-process.js";
import { defineJob, type DStream, type JobOptions, type StreamingContext } from "../src/index.js";

/** What `runBatches` hides: a checkpoint that outlives the code, a clock that can be late, retries and counts. */
export class Rig {
  readonly store = createMemoryStore();
  /** The clock, which jumps to each alarm. Move it on to make the job late. */
  now = 0;
  /** One for each batch that was committed. */
  readonly summaries: NonNullable<RunStatus["summary"]>[] = [];
  readonly warnings: unknown[][] = [];

  /** Set it, and the next run counts as edited code. Otherwise all runs have the same text, that of `run`. */
  isEdited = false;

  private edits = 0;
  private submission: Submission | undefined;

  constructor(private options: Omit<JobOptions, "name"> = {}) {}

  /** The next run is of code that comes by `millrace submit`, with these options and flags. */
  submit(options: Omit<JobOptions, "name"> = {}, { renames = [], drops = [] }: Partial<Submission> = {}): this {
    this.options = { ...this.options, ...options };
    this.submission = { id: randomUUID(), renames, drops };
    return this;
  }

  /** Runs a job on the checkpoint, with `flush` as its last batch if asked. Gives the time and the records of each emission of the stream that it returns. */
  async run<T>(
    batches: number,
    define: (ssc: StreamingContext) => DStream<T> | void,
    flush = false,
  ): Promise<[number, T[]][]> {
    const emitted = new Map<number, T[]>();
    const job = defineJob({ ...this.options, name: "rig" }, (ssc) => {
      define(ssc)?.foreachRDD(async (rdd, { time }) => emitted.set(time, await rdd.collect()));
    });
    const spec = { name: job.name, params: {}, directory: process.cwd(), submission: this.submission };
    const log = createLogger("silent");
    log.warn = (...parts: unknown[]) => void this.warnings.push(parts);
    const publish = ({ summary }: RunStatus) => {
      if (summary && !this.summaries.includes(summary)) this.summaries.push(summary);
    };
    const { store, clock } = this;
    if (this.isEdited) this.edits++;
    this.isEdited = false;
    const graph = { ...buildGraph(job, spec), definition: `edit ${this.edits}` };
    const { ended } = await runInProcess({
      graph,
      spec,
      store,
      epoch: 1,
      clock,
      log,
      limits: { batches, flush: flush ? "last-batch" : undefined },
      publish,
    });
    const outcome = await ended;
    if (outcome.kind === "failed") throw fromFault(outcome.fault);
    return [...emitted];
  }

  /** Takes out of the checkpoint what format 1 did not record of the code: addresses, sinks and its digest. */
  async forgetAllButFormat1(): Promise<void> {
    const from = randomUUID();
    const { fields } = (await this.store.claim("rig", 1, from)) as Manifest;
    const parts = (JSON.parse(fields.get("parts")!) as Record<string, unknown>[])
      .filter(({ kind }) => kind !== "sink")
      .map(({ kind, name, family, type, marks }) => ({ kind, name, family, type, marks: type ? undefined : marks }));
    const changes = new Map(Object.entries({ parts: JSON.stringify(parts), code: null }));
    await this.store.update("rig", { epoch: 1, from, to: randomUUID(), fields: changes, blobs: new Map() });
  }

  /** The blobs that the last commit names. */
  async blobs<Kind extends BlobInfo["kind"]>(kind: Kind) {
    return blobsOfKind((await this.store.read("rig"))!.blobs, kind);
  }

  private readonly clock: Clock = {
    now: () => this.now,
    setAlarm: (time, ring) => {
      const immediate = setImmediate(() => {
        this.now = Math.max(this.now, time);
        ring();
      });
      return () => clearImmediate(immediate);
    },
  };
}

/** Takes over standard output for the current test, and gives what was written so far. */
export function useStdout(): () => string {
  const write = vi.spyOn(process.stdout, "write").mockImplementation(() => true);
  onTestFinished(() => write.mockRestore());
  return () => write.mock.calls.map(([text]) => String(text)).join("");
}
