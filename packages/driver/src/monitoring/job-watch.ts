import { notice } from "@millrace/runtime/output";
import type { JobOutput } from "@millrace/runtime/rpc";
import type { JobError, ShardMove, WatermarkView } from "@millrace/runtime/views";
import type { Fault } from "@millrace/shared";
import type { RunStatus } from "../jobs/job-run-types.js";
import type { Detail } from "./detail.js";
import { History } from "./history.js";
import { JobLog } from "./job-log.js";
import { JobCounters } from "./job-counters.js";

/** Facts about a job that are known only once its code has been evaluated. */
export interface Outline {
  readonly intervalMs: number;
  readonly operators: readonly string[];
}

/** What a job's thread reports to the main thread for monitoring. */
export type Observation =
  /** Sent once, when a run starts. */
  | { readonly kind: "outline"; readonly outline: Outline }
  | { readonly kind: "detail"; readonly detail: Detail }
  | { readonly kind: "warning"; readonly message: string }
  | { readonly kind: "attempt-failed"; readonly fault: Fault };

const ERRORS = 20;
const MOVES = 20;
const MESSAGE_LENGTH = 8000;

/** The leader's monitoring data for one job, kept over all of its runs. Every part has a size limit. */
export class JobWatch {
  readonly log = new JobLog();
  readonly history = new History();
  readonly counters = new JobCounters();
  outline: Outline | undefined;
  detail: Detail | undefined;
  /** Newest first. */
  errors: JobError[] = [];
  moves: ShardMove[] = [];
  watermarks: readonly WatermarkView[] = [];
  private countedBatches = 0;
  private lastCommit = 0;
  /** The latest owner of each shard. It is kept while the shard has no owner, so that its next move can be shown. */
  private owners: (string | undefined)[] = [];

  observe(observation: Observation): void {
    switch (observation.kind) {
      case "outline":
        this.outline = observation.outline;
        this.countedBatches = 0;
        this.owners = [];
        return;
      case "detail":
        this.detail = observation.detail;
        for (const { batch, message } of this.detail.skipped) this.addError("skipped", message, batch);
        return;
      case "warning":
        return this.log.add(notice(observation.message));
      case "attempt-failed":
        this.counters.failedAttempts++;
        this.addError("retried", observation.fault.message);
    }
  }

  /** Called for every status of the run, of which there is at least one for each batch. */
  update({ batch, summary, totals, owners }: RunStatus): void {
    this.lastCommit = batch;
    if (summary && totals.batches > this.countedBatches) {
      this.countedBatches = totals.batches;
      this.watermarks = summary.eventTime;
      this.counters.add(summary);
      this.history.add(summary, this.outline?.intervalMs ?? 1);
    }
    if (owners.some((owner, shard) => owner !== undefined && owner !== this.owners[shard])) this.noteMoves(owners);
  }

  addOutput(executor: string, { entries }: JobOutput): void {
    for (const entry of entries) this.log.add({ ...entry, executor });
  }

  addError(outcome: JobError["outcome"], text: string, batch = this.lastCommit + 1): void {
    // The text is copied through a buffer, because in V8 a slice keeps the whole original string in memory.
    const message = text.length > MESSAGE_LENGTH ? `${Buffer.from(text.slice(0, MESSAGE_LENGTH)).toString()}…` : text;
    const same = this.errors.find((error) => error.message === message);
    const latest = { time: Date.now(), batch, outcome, message, count: (same?.count ?? 0) + 1 };
    this.errors = [latest, ...this.errors.filter((error) => error !== same)].slice(0, ERRORS);
  }

  private noteMoves(owners: RunStatus["owners"]): void {
    const routes = new Map<string, ShardMove>();
    owners.forEach((to, shard) => {
      const from = this.owners[shard];
      this.owners[shard] = to ?? from;
      if (from === undefined || to === undefined || from === to) return;
      const shards = [...(routes.get(`${from} ${to}`)?.shards ?? []), shard];
      routes.set(`${from} ${to}`, { time: Date.now(), from, to, shards });
    });
    this.moves = [...routes.values(), ...this.moves].slice(0, MOVES);
  }
}
