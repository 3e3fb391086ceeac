import { buildGraph, defineJob, type DStream, type Inferred, type StreamingContext } from "@millrace/api";
import type { Clock, RunLimits } from "@millrace/driver";
import { createLogger } from "@millrace/runtime";
import { fromFault, MillraceError, preview } from "@millrace/shared";
import { createMemoryStore } from "@millrace/store";
import { InboxFeed, type InboxBatches } from "./inbox-feed.js";
import { runInProcess } from "./in-process.js";

export interface RunBatchesOptions {
  /** How many batches to run. The default is the length of the input, or of an inbox's if that is longer. */
  readonly batches?: number;
  /** The default is 1000, which gives the batch times 1000, 2000 and so on. */
  readonly batchInterval?: number;
  readonly partitions?: number;
  readonly onRecordError?: "fail" | "skip";
  /** Builds the job anew for each batch and restores it from its checkpoint, as after a crash. */
  readonly restart?: boolean;
  /** Adds a last batch, which closes every window of event time that is still open and fires the timers that exist. */
  readonly flush?: boolean;
  /** What is sent to each `ssc.inbox` before each batch, such as `{ clicks: [[first], [second, third]] }`. */
  readonly inboxes?: InboxBatches;
}

/**
 * Runs `input` through the stream that `build` returns, on the real engine with a manual clock. Gives one array of
 * records for each batch in which that stream emitted, and rejects with the job's first failure.
 */
export async function runBatches<T extends Inferred, U>(
  input: readonly (readonly T[])[],
  build: (stream: DStream<T>, ssc: StreamingContext) => DStream<U>,
  options: RunBatchesOptions = {},
): Promise<U[][]> {
  const feed = new InboxFeed(options.inboxes ?? {});
  const {
    batches = Math.max(input?.length, feed.batches),
    inboxes: _,
    restart = false,
    flush = false,
    batchInterval,
    partitions,
    onRecordError,
    ...unknown
  } = options;
  if (!Array.isArray(input) || !input.every(Array.isArray)) {
    const problem = `the input is one array of records for each batch, such as [["a"], ["a", "b"]]`;
    throw new MillraceError("usage", `runBatches: ${problem}, but got ${preview(input)}.`);
  }
  if (Object.keys(unknown).length > 0) {
    const known = "batches, batchInterval, partitions, onRecordError, restart, flush and inboxes";
    throw new MillraceError("usage", `runBatches: the options are ${known}, but got ${preview(unknown)}.`);
  }
  if (!Number.isInteger(batches) || batches < 0) {
    throw new MillraceError("usage", `runBatches: batches must be a whole number, but is ${preview(batches)}.`);
  }
  const output: U[][] = [];
  const job = defineJob({ name: "test", batchInterval, partitions, onRecordError }, (ssc) => {
    const stream = build(ssc.queueStream(input), ssc) as DStream<U> | undefined;
    if (typeof stream?.foreachRDD !== "function")
      throw new TypeError("The function given to runBatches must return a stream.");
    stream.foreachRDD(async (rdd) => output.push(await rdd.collect()));
  });

  const spec = { name: job.name, params: {}, directory: process.cwd() };
  const shared = {
    spec,
    store: createMemoryStore(),
    epoch: 1,
    clock: manualClock(() => feed.beforeBatch()),
    log: createLogger("error"),
  };
  const total = batches + Number(Boolean(flush));
  const perRun = restart ? 1 : total;
  for (let done = 0; done < total; done += perRun) {
    const limits: RunLimits = {
      batches: perRun,
      attempts: 1,
      flush: flush && done + perRun === total ? "last-batch" : undefined,
    };
    // The manual clock starts in 1970, so no record's time can be called too far ahead of it.
    const graph = buildGraph(job, spec, Infinity);
    const { run, ended } = await runInProcess({ ...shared, graph, limits });
    feed.attach(run, graph);
    const outcome = await ended;
    if (feed.failure) throw feed.failure;
    if (outcome.kind === "failed") throw fromFault(outcome.fault);
  }
  return output;
}

/** Starts at 0, and jumps to each alarm once `beforeAlarm` has resolved. */
function manualClock(beforeAlarm: () => Promise<void>): Clock {
  let now = 0;
  return {
    now: () => now,
    setAlarm(time, ring) {
      let cancelled = false;
      const jump = (): void => {
        if (cancelled) return;
        now = time;
        ring();
      };
      setImmediate(() => void (cancelled || beforeAlarm().then(jump)));
      return () => void (cancelled = true);
    },
  };
}
